// The smtp-server package on loopback. It takes mail only over TLS and after a login.

import { EventEmitter, once } from "node:events";
import type { AddressInfo } from "node:net";
import { type ParsedMail, simpleParser } from "mailparser";
import { SMTPServer } from "smtp-server";
import { createAuthority } from "./authority.ts";

const PASSWORD = "p@ss/word";

export interface Letter {
  text: string;
  html: string;
  link: string;
}

export interface MailServer {
  /** For a Postern that trusts the authority behind its certificate. */
  settings: Record<string, string>;
  /** How often it has been sent a password. */
  logins(): number;
  /** Waits for the letter to this address whose subject begins with these words. */
  take(to: string, subject: string): Promise<Letter>;
  close(): Promise<void>;
}

export async function startMailServer(
  implicitTls = false,
  certifiedIp = "127.0.0.1",
): Promise<MailServer> {
  const authority = await createAuthority();
  const [letters, arrivals] = [new Map<ParsedMail, string>(), new EventEmitter()];
  let logins = 0;
  const server = new SMTPServer({
    secure: implicitTls,
    ...authority.issue(certifiedIp),
    disableReverseLookup: true,
    closeTimeout: 1,
    onAuth: ({ password }, _, done) => {
      logins += 1;
      if (password === PASSWORD) done(null, { user: "postern" });
      else done(new Error("wrong password"));
    },
    onData: async (stream, { envelope }, done) => {
      letters.set(await simpleParser(stream), envelope.rcptTo[0].address);
      arrivals.emit("letter");
      done();
    },
  });
  server.on("error", () => {});
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.server.address() as AddressInfo;
  const place = `postern:${encodeURIComponent(PASSWORD)}@127.0.0.1:${port}`;
  return {
    settings: {
      POSTERN_SMTP_URL: implicitTls ? `smtps://${place}` : `smtp://${place}?tls=required`,
      SSL_CERT_FILE: authority.file,
    },
    logins: () => logins,
    async take(to, subject) {
      for (; ; await once(arrivals, "letter")) {
        for (const [letter, recipient] of letters) {
          if (recipient !== to || !letter.subject?.startsWith(subject)) continue;
          letters.delete(letter);
          const text = letter.text ?? "";
          return { text, html: letter.html || "", link: /http\S+/.exec(text)?.[0] ?? "" };
        }
      }
    },
    async close() {
      await new Promise<void>((closed) => server.close(closed));
      await authority.close();
    },
  };
}
