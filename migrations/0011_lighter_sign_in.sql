-- A sign-in voids an account's mailed tickets, and must not read all its waiting challenges for it.
DROP INDEX tickets_by_account;
CREATE INDEX tickets_by_account ON tickets (tenant_id, account_id, purpose);

-- Most sessions are never rotated, and each entry is one more page for a sign-in to write.
DROP INDEX sessions_by_previous_secret;
CREATE INDEX sessions_by_previous_secret ON sessions (tenant_id, previous_secret_hash)
    WHERE previous_secret_hash IS NOT NULL;
