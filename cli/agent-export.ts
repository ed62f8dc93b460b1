// Writes the agent as one file, with the three usual ways to keep it running.
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { agentBundle } from "../lib/code/bundles";

export const AGENT_FILE = "perch-agent.cjs";

const DOCKERFILE = `FROM node:24-alpine
COPY ${AGENT_FILE} /opt/perch/
USER node
ENTRYPOINT ["node", "/opt/perch/${AGENT_FILE}"]
`;

const COMPOSE = `# Put what "perch agent-token NAME" prints in perch-agent.env, then run: docker compose up -d --build
services:
  perch-agent:
    build: .
    env_file: perch-agent.env
    restart: unless-stopped
    read_only: true
    # For docker monitors. Whoever can use this socket is root on the host, so prefer a read-only socket proxy.
    # command: ["--docker-socket", "/var/run/docker.sock"]
    # volumes: ["/var/run/docker.sock:/var/run/docker.sock"]
    # group_add: ["THE_ID_OF_THE_DOCKER_GROUP"]
`;

const UNIT = `# Copy ${AGENT_FILE} to /opt/perch/ and this file to /etc/systemd/system/. Put what "perch agent-token NAME"
# prints in /etc/perch-agent.env, readable by root alone. Then run: systemctl enable --now perch-agent
[Unit]
Description=Perch agent
Wants=network-online.target
After=network-online.target

[Service]
ExecStart=/usr/bin/env node /opt/perch/${AGENT_FILE}
EnvironmentFile=/etc/perch-agent.env
DynamicUser=yes
# For ping monitors.
AmbientCapabilities=CAP_NET_RAW
Restart=always
RestartSec=30

[Install]
WantedBy=multi-user.target
`;

const SERVICE_FILES = { Dockerfile: DOCKERFILE, "compose.yaml": COMPOSE, "perch-agent.service": UNIT };

/** The agent is always replaced. Its owner may have edited the other files, so those that exist are kept. */
export function exportAgent(folder: string): { written: string[]; kept: string[] } {
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, AGENT_FILE), agentBundle());
  const missing = Object.entries(SERVICE_FILES).filter(([name]) => !existsSync(join(folder, name)));
  for (const [name, text] of missing) writeFileSync(join(folder, name), text);
  const written = missing.map(([name]) => name);
  return {
    written: [AGENT_FILE, ...written],
    kept: Object.keys(SERVICE_FILES).filter((name) => !written.includes(name)),
  };
}
