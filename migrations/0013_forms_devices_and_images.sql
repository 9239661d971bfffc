-- What a form that has been sent gave, so that sending it again gives the same. A row without
-- `sealed` only says that the form has been sent.
CREATE TABLE form_results (
    tenant_id  TEXT NOT NULL REFERENCES tenants (id) ON DELETE CASCADE,
    key_hash   BYTEA NOT NULL,
    sealed     BYTEA,
    expires_at BIGINT NOT NULL,
    PRIMARY KEY (tenant_id, key_hash)
);
CREATE INDEX form_results_by_expiry ON form_results (expires_at);

-- The browsers that an account has signed in from. One skips the second step until `trusted_until`.
CREATE TABLE known_devices (
    tenant_id     TEXT NOT NULL,
    cookie_hash   BYTEA NOT NULL,
    account_id    TEXT NOT NULL,
    trusted_until BIGINT,
    expires_at    BIGINT NOT NULL,
    PRIMARY KEY (tenant_id, cookie_hash, account_id),
    FOREIGN KEY (tenant_id, account_id) REFERENCES accounts (tenant_id, id) ON DELETE CASCADE
);
CREATE INDEX known_devices_by_account ON known_devices (tenant_id, account_id);
CREATE INDEX known_devices_by_expiry ON known_devices (expires_at);

CREATE TABLE tenant_images (
    tenant_id    TEXT NOT NULL REFERENCES tenants (id) ON DELETE CASCADE,
    name         TEXT NOT NULL,
    content_type TEXT NOT NULL,
    content      BYTEA NOT NULL,
    PRIMARY KEY (tenant_id, name)
);
INSERT INTO tenant_images SELECT tenant_id, 'logo', content_type, content FROM tenant_logos;
DROP TABLE tenant_logos;

-- A fingerprint of the name or the account that a counter is about, so that it can be lifted.
ALTER TABLE signin_failures ADD COLUMN about BYTEA;
CREATE INDEX signin_failures_by_subject ON signin_failures (tenant_id, about) WHERE about IS NOT NULL;

ALTER TABLE invitations ADD COLUMN mail_failed BOOLEAN NOT NULL DEFAULT FALSE;

ALTER TABLE accounts ADD COLUMN language_chosen BOOLEAN NOT NULL DEFAULT FALSE;

-- The scopes that the person has left out.
ALTER TABLE consents ADD COLUMN declined TEXT NOT NULL DEFAULT '';

-- Each value that an event changed, as it was before and after.
ALTER TABLE audit_events ADD COLUMN changes TEXT;
-- Sign-ins are found by their account.
CREATE INDEX audit_events_by_actor ON audit_events (tenant_id, actor, at)
    WHERE actor <> 'stranger' AND action <> 'signin';

-- Older accounts get their unaccented names into `search_text` in the background, from this number on.
ALTER TABLE tenants ADD COLUMN reindex_from BIGINT;
UPDATE tenants SET reindex_from = 0;

-- The admin or the key that has set a temporary password, which ends with them.
ALTER TABLE accounts ADD COLUMN password_issuer TEXT;
ALTER TABLE accounts ADD COLUMN issuer_tenant_id TEXT;
CREATE INDEX accounts_by_password_issuer ON accounts (password_issuer) WHERE password_issuer IS NOT NULL;
