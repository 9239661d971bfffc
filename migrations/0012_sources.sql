-- Whatever gives or withholds access records its source. docs/upgrading.md says what is assumed
-- about rows that are older than this.

-- With account_id, provider_id names the identity that opened it. `factors` are the account's
-- second factors that it has shown, for as long as the account has them.
ALTER TABLE sessions ADD COLUMN provider_id TEXT;
ALTER TABLE sessions ADD COLUMN provider_vouched BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE sessions ADD COLUMN factors TEXT NOT NULL DEFAULT '';
ALTER TABLE grants ADD COLUMN provider_id TEXT;
ALTER TABLE grants ADD COLUMN provider_vouched BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE grants ADD COLUMN factors TEXT NOT NULL DEFAULT '';
ALTER TABLE tickets ADD COLUMN provider_id TEXT;
ALTER TABLE tickets ADD COLUMN provider_vouched BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE tickets ADD COLUMN factors TEXT NOT NULL DEFAULT '';

-- An identity is saved just after its first session, hence the minute.
UPDATE sessions SET provider_id = (
    SELECT providers.id FROM identities
    JOIN providers ON providers.tenant_id = identities.tenant_id AND providers.id = identities.provider_id
    WHERE identities.tenant_id = sessions.tenant_id AND identities.account_id = sessions.account_id
      AND identities.linked_at <= sessions.created_at + 60000
      AND sessions.methods || ' ' LIKE '%:' || providers.slug || ' %'
) WHERE methods LIKE '%:%';
UPDATE sessions SET provider_vouched = TRUE
WHERE provider_id IN (SELECT id FROM providers WHERE vouched_by_owner);
UPDATE sessions SET factors = 'provider'
WHERE methods LIKE '%:% mfa%'
  AND provider_id IN (SELECT id FROM providers WHERE config LIKE '%"trust_second_factor":true%');
UPDATE sessions SET factors = 'unnamed'
WHERE (methods LIKE '% otp%' OR (methods LIKE '% mfa%' AND factors = ''))
  AND (EXISTS (SELECT 1 FROM passkeys WHERE tenant_id = sessions.tenant_id AND account_id = sessions.account_id)
    OR (methods LIKE '% otp%' AND EXISTS (
        SELECT 1 FROM totp_factors WHERE tenant_id = sessions.tenant_id AND account_id = sessions.account_id AND confirmed)));

UPDATE grants SET provider_id = (
    SELECT providers.id FROM identities
    JOIN providers ON providers.tenant_id = identities.tenant_id AND providers.id = identities.provider_id
    WHERE identities.tenant_id = grants.tenant_id AND identities.account_id = grants.account_id
      AND identities.linked_at <= grants.auth_time + 60000
      AND grants.methods || ' ' LIKE '%:' || providers.slug || ' %'
) WHERE methods LIKE '%:%';
UPDATE grants SET provider_vouched = TRUE
WHERE provider_id IN (SELECT id FROM providers WHERE vouched_by_owner);
UPDATE grants SET factors = 'provider'
WHERE methods LIKE '%:% mfa%'
  AND provider_id IN (SELECT id FROM providers WHERE config LIKE '%"trust_second_factor":true%');
UPDATE grants SET factors = 'unnamed'
WHERE (methods LIKE '% otp%' OR (methods LIKE '% mfa%' AND factors = ''))
  AND (EXISTS (SELECT 1 FROM passkeys WHERE tenant_id = grants.tenant_id AND account_id = grants.account_id)
    OR (methods LIKE '% otp%' AND EXISTS (
        SELECT 1 FROM totp_factors WHERE tenant_id = grants.tenant_id AND account_id = grants.account_id AND confirmed)));

UPDATE tickets SET provider_id = (
    SELECT providers.id FROM providers WHERE providers.tenant_id = tickets.tenant_id
      AND tickets.methods || ' ' LIKE '%:' || providers.slug || ' %'
) WHERE methods LIKE '%:%';
UPDATE tickets SET provider_vouched = TRUE
WHERE provider_id IN (SELECT id FROM providers WHERE vouched_by_owner);
UPDATE tickets SET factors = 'provider'
WHERE methods LIKE '%:% mfa%'
  AND provider_id IN (SELECT id FROM providers WHERE config LIKE '%"trust_second_factor":true%');

UPDATE sessions SET factors = 'totp'
WHERE factors = '' AND id IN (SELECT confirmed_in_session FROM totp_factors WHERE confirmed);

CREATE INDEX sessions_by_provider ON sessions (tenant_id, provider_id) WHERE provider_id IS NOT NULL;
CREATE INDEX grants_by_provider ON grants (tenant_id, provider_id) WHERE provider_id IS NOT NULL;

-- Set while sessions and grants may be left that a change of the rules has ended.
ALTER TABLE tenants ADD COLUMN review_at BIGINT;
UPDATE tenants SET review_at = 0;

-- Each source holds a lock of its own. They are separated by spaces.
ALTER TABLE accounts ADD COLUMN locked_by TEXT NOT NULL DEFAULT '';
UPDATE accounts SET locked_by = 'scim'
WHERE locked AND EXISTS (
    SELECT 1 FROM scim_resources
    WHERE tenant_id = accounts.tenant_id AND account_id = accounts.id AND document LIKE '%"active":false%');
UPDATE accounts SET locked_by = 'admin scim'
WHERE locked_by = 'scim' AND EXISTS (
    SELECT 1 FROM audit_events locking
    WHERE locking.tenant_id = accounts.tenant_id AND locking.account_id = accounts.id AND locking.action = 'account.lock'
      AND NOT EXISTS (
          SELECT 1 FROM audit_events other
          WHERE other.tenant_id = accounts.tenant_id AND other.account_id = accounts.id
            AND ((other.action = 'account.unlock' AND other.at > locking.at)
              OR (other.action LIKE 'scim.%' AND other.request_id = locking.request_id))));

-- It stays when that source goes and the address becomes unverified.
ALTER TABLE accounts ADD COLUMN email_verified_by TEXT;

-- One row for each source of a membership.
CREATE TABLE sourced_members (
    tenant_id  TEXT NOT NULL,
    account_id TEXT NOT NULL,
    group_id   TEXT NOT NULL,
    source     TEXT NOT NULL DEFAULT 'unknown',
    PRIMARY KEY (tenant_id, account_id, group_id, source),
    FOREIGN KEY (tenant_id, account_id) REFERENCES accounts (tenant_id, id) ON DELETE CASCADE,
    FOREIGN KEY (tenant_id, group_id) REFERENCES account_groups (tenant_id, id) ON DELETE CASCADE
);
-- The sources that may have made a membership. It gets one only if no other may have.
INSERT INTO sourced_members (tenant_id, account_id, group_id, source)
WITH mapped AS MATERIALIZED (
    SELECT providers.tenant_id, providers.id AS provider_id, account_groups.id AS group_id
    FROM providers JOIN account_groups ON account_groups.tenant_id = providers.tenant_id
    WHERE providers.config NOT LIKE '%"group_mapping":{}%'
      AND LOWER(providers.config) LIKE '%"group_mapping":{%":"'
          || REPLACE(REPLACE(REPLACE(LOWER(account_groups.name), '!', '!!'), '%', '!%'), '_', '!_')
          || '"%},"clock_leeway_seconds"%' ESCAPE '!'
), candidates AS (
    SELECT tenant_id, account_id, group_id, CAST(NULL AS TEXT) AS source FROM group_members
    UNION ALL
    SELECT member.tenant_id, member.account_id, member.group_id, 'provider:' || mapped.provider_id
    FROM mapped
    JOIN group_members member ON member.tenant_id = mapped.tenant_id AND member.group_id = mapped.group_id
    JOIN identities ON identities.tenant_id = member.tenant_id AND identities.account_id = member.account_id
                   AND identities.provider_id = mapped.provider_id
    UNION ALL
    SELECT tenant_id, account_id, group_id, 'scim' FROM group_members member
    WHERE EXISTS (SELECT 1 FROM scim_resources WHERE tenant_id = member.tenant_id AND group_id = member.group_id)
      AND EXISTS (SELECT 1 FROM scim_resources WHERE tenant_id = member.tenant_id AND account_id = member.account_id)
    UNION ALL
    SELECT member.tenant_id, member.account_id, member.group_id, 'unknown' FROM audit_events joining
    JOIN group_members member ON member.tenant_id = joining.tenant_id AND member.account_id = joining.account_id
    JOIN account_groups ON account_groups.tenant_id = member.tenant_id AND account_groups.id = member.group_id
                       AND account_groups.name = joining.detail
    WHERE joining.action = 'group.join' AND joining.actor LIKE 'account:%'
)
SELECT tenant_id, account_id, group_id, CASE WHEN COUNT(DISTINCT source) = 1 THEN MIN(source) ELSE 'unknown' END
FROM candidates GROUP BY tenant_id, account_id, group_id;
DROP TABLE group_members;
ALTER TABLE sourced_members RENAME TO group_members;
CREATE INDEX group_members_by_group ON group_members (tenant_id, group_id, account_id, source);

-- The tenant of whoever was handed a link. Without one, it is the link's own.
ALTER TABLE tickets ADD COLUMN asker_tenant_id TEXT;
ALTER TABLE invitations ADD COLUMN asker_tenant_id TEXT;
ALTER TABLE setup_links ADD COLUMN asked_by TEXT;
ALTER TABLE setup_links ADD COLUMN asker_tenant_id TEXT;
UPDATE tickets SET asker_tenant_id = (SELECT id FROM tenants WHERE slug = 'default')
WHERE asked_by IS NOT NULL AND NOT EXISTS (
    SELECT 1 FROM accounts WHERE tenant_id = tickets.tenant_id AND id = tickets.asked_by AND role <> 'member');
UPDATE invitations SET asker_tenant_id = (SELECT id FROM tenants WHERE slug = 'default')
WHERE asked_by IS NOT NULL AND NOT EXISTS (
    SELECT 1 FROM accounts WHERE tenant_id = invitations.tenant_id AND id = invitations.asked_by AND role <> 'member');

-- Tells a client from an earlier one that had the same id.
ALTER TABLE clients ADD COLUMN instance TEXT;
