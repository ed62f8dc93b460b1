export const PROFILE_OPTION = { profile: { value: "NAME", help: "The AWS profile. AWS_PROFILE, unless given." } };

/** For the SDK and for Terraform alike. Keys in the environment would win with one, and draw a warning from the other. */
export function useProfile(name: string | undefined): void {
  if (name === undefined) return;
  process.env.AWS_PROFILE = name;
  for (const key of ["AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY", "AWS_SESSION_TOKEN"]) delete process.env[key];
}
