/** There is no default, since whoever may use Docker's socket controls the machine. */
export const DOCKER_OPTION = {
  "docker-socket": { value: "PATH", help: "Docker's socket, for docker monitors. Usually /var/run/docker.sock." },
} as const;
