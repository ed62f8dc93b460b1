import * as z from "zod";
import { matching } from "../fields";
import { common, withoutKeys } from "./common";

const keys = z.strictObject({
  type: z.literal("docker"),
  ...common,
  container: matching(
    /^\/?[a-zA-Z0-9][\w.-]{0,254}$/,
    "give the container's name or id, as docker ps shows it",
  ).describe("The name or the id of a container on the agent's machine."),
});

export const docker = keys.check(
  withoutKeys(["extractors", "degraded_after_ms"], "a docker monitor reads only the container's state"),
);
