-- A tenant's own mail server, as JSON. Without one, its mail goes through the installation's.
ALTER TABLE tenants ADD COLUMN mail_server TEXT;
ALTER TABLE tenants ADD COLUMN sealed_mail_password BYTEA;

-- The account needs a second factor, whatever its tenant demands.
ALTER TABLE accounts ADD COLUMN require_second_factor BOOLEAN NOT NULL DEFAULT FALSE;
