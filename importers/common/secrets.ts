import { standInName } from "../../model/monitors/secret-store";
import { secretReferencesOf } from "../../model/monitors/references";

export interface Secret {
  /** The name of the SSM parameter. */
  id: string;
  /** Where to find its value. */
  origin: string;
  /** Known when the source has it written out. It goes only to the file that --secrets names. */
  value?: string;
}

/** An agent reads its secrets from its own environment, so one that only agents use is never stored in AWS. */
export interface UsedSecret extends Secret {
  onAws: boolean;
  onAgents: boolean;
}

const referenceTo = ({ id }: Secret): string => `\${AWS_SSM:${id}}`;
export const localVariableOf = (id: string): string => standInName({ store: "AWS_SSM", id });

/** The SSM parameters that the imported config will read. */
export class Secrets {
  /** By the variable that overrides each locally, which must be unique too. */
  private readonly secrets = new Map<string, Secret>();
  private readonly byIdentity = new Map<string, Secret>();

  /** Gives the reference to a parameter. A credential that is used several times is stored once. */
  add(name: string, origin: string, value?: string): string {
    const identity = value === undefined ? `name ${name}` : `value ${value}`;
    const known = this.byIdentity.get(identity);
    if (known) return referenceTo(known);
    const stem = `/perch/${name.replace(/[^\w.-]+/g, "-").replace(/^-/, "")}`;
    let id = stem;
    for (let count = 2; this.secrets.has(localVariableOf(id)); count++) id = `${stem}-${count}`;
    const secret = { id, origin, value };
    this.secrets.set(localVariableOf(id), secret);
    this.byIdentity.set(identity, secret);
    return referenceTo(secret);
  }

  /** Leaves out those that only a dropped monitor or channel needed. */
  usedBy(onAws: unknown, onAgents: unknown): UsedSecret[] {
    const [aws, agents] = [new Set(secretReferencesOf(onAws)), new Set(secretReferencesOf(onAgents))];
    return [...this.secrets.values()]
      .map((secret) => ({
        ...secret,
        onAws: aws.has(`AWS_SSM:${secret.id}`),
        onAgents: agents.has(`AWS_SSM:${secret.id}`),
      }))
      .filter((secret) => secret.onAws || secret.onAgents);
  }
}
