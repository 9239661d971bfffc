-- What the person has to do before they are let in again, with spaces between.
ALTER TABLE accounts ADD COLUMN required_actions TEXT NOT NULL DEFAULT '';
CREATE INDEX accounts_with_required_actions ON accounts (tenant_id) WHERE required_actions <> '';

-- The email address counts as verified, on the word of a provider that may not open accounts with it.
ALTER TABLE accounts ADD COLUMN email_assumed BOOLEAN NOT NULL DEFAULT FALSE;
