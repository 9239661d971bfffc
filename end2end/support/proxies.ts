// Caddy and Traefik, on loopback.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect } from "@playwright/test";

const INSTALLED = fileURLToPath(new URL("../.traefik/bin", import.meta.url));

interface RunningProxy {
  close(): Promise<void>;
}

async function start(
  port: number,
  files: Record<string, string>,
  [command, ...flags]: string[],
): Promise<RunningProxy> {
  const folder = await mkdtemp(join(tmpdir(), `${command}-`));
  for (const [name, text] of Object.entries(files)) await writeFile(join(folder, name), text);
  const env = { PATH: `${process.env.PATH}${delimiter}${INSTALLED}`, HOME: folder };
  const child = spawn(command, flags, { cwd: folder, env });
  const exited = once(child, "exit");
  let log = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (log += text));
  const close = async (): Promise<void> => {
    child.kill("SIGKILL");
    await exited;
    await rm(folder, { recursive: true });
  };
  // Traefik listens before it has read its routes, and answers 404 until then.
  const isReady = (): Promise<boolean> =>
    fetch(`http://127.0.0.1:${port}`, { redirect: "manual" }).then(
      ({ status }) => status !== 404,
      () => false,
    );
  try {
    await expect.poll(isReady).toBe(true);
  } catch {
    await close();
    throw new Error(`${command} did not start: ${log}`);
  }
  return { close };
}

export function startCaddy(port: number, site: string): Promise<RunningProxy> {
  const Caddyfile = `{\n admin off\n auto_https off\n default_bind 127.0.0.1\n}\n${site}\n`;
  return start(port, { Caddyfile }, ["caddy", "run", "--config", "Caddyfile"]);
}

/** `middleware` defines one called `postern`. */
export function startTraefik(
  port: number,
  middleware: string,
  application: string,
): Promise<RunningProxy> {
  const http = {
    routers: { site: { rule: "PathPrefix(`/`)", middlewares: ["postern"], service: "site" } },
    services: { site: { loadBalancer: { servers: [{ url: application }] } } },
  };
  return start(port, { "postern.yml": middleware, "site.yml": JSON.stringify({ http }) }, [
    "traefik",
    `--entryPoints.web.address=127.0.0.1:${port}`,
    "--providers.file.directory=.",
    "--providers.file.watch=false",
    "--global.checkNewVersion=false",
  ]);
}
