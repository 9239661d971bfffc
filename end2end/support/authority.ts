// A private certificate authority, made with openssl.

import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";

export interface Credentials {
  key: Buffer;
  cert: Buffer;
}

export interface Authority {
  /** Its own certificate, for `SSL_CERT_FILE`. */
  file: string;
  /** For a server at this IP address. */
  issue(ip: string): Credentials;
  close(): Promise<void>;
}

export async function createAuthority(): Promise<Authority> {
  const folder = await mkdtemp(join(tmpdir(), "authority-"));
  const certify = (name: string, flags: string): Credentials => {
    const request =
      "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 " +
      `-subj /CN=${name} -keyout ${name}.key -out ${name}.crt ${flags}`;
    execFileSync("openssl", request.split(" "), { cwd: folder, stdio: "pipe" });
    const read = (ending: string): Buffer => readFileSync(join(folder, `${name}.${ending}`));
    return { key: read("key"), cert: read("crt") };
  };
  certify("authority", "-addext basicConstraints=critical,CA:TRUE");
  return {
    file: join(folder, "authority.crt"),
    issue: (ip) =>
      certify(
        "server",
        "-CA authority.crt -CAkey authority.key " +
          `-addext subjectAltName=IP:${ip} -addext basicConstraints=critical,CA:FALSE`,
      ),
    close: () => rm(folder, { recursive: true }),
  };
}
