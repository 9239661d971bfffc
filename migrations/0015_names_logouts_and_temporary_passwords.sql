-- The first and last name as the provider last gave them, as JSON. An account's name follows the
-- provider for as long as it is the same as this.
ALTER TABLE identities ADD COLUMN given_name TEXT;

-- Set while the latest logout notice to the client is a failed one.
ALTER TABLE clients ADD COLUMN logout_error TEXT;

-- When the API key that set a temporary password expires.
ALTER TABLE accounts ADD COLUMN issuer_until BIGINT;
