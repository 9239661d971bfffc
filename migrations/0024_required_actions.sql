-- What the person has to do before they are let in again, with spaces between.
ALTER TABLE accounts ADD COLUMN required_actions TEXT NOT NULL DEFAULT '';
