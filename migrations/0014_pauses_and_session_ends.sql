-- Its receiver has asked, with Retry-After, to be left alone until then.
ALTER TABLE webhooks ADD COLUMN paused_until BIGINT;

-- The provider's own limit, which no refresh moves.
ALTER TABLE sessions ADD COLUMN ends_at BIGINT;
