//! "Who holds what" of docs/reference/security.md, for two people and two providers. It knows nothing of the
//! server. A method that returns a flag says whether the server must allow the step.

pub const PEOPLE: [&str; 2] = ["first@corp.example", "second@home.example"];
pub const PROVIDERS: [&str; 2] = ["corp", "social"];
/// The provider that can be required, and the person in its domain.
pub const CORP: usize = 0;
/// `editor` includes `reader`. The second provider gives `editor`, and the group `everyone` has `reader`.
pub const ROLES: [&str; 2] = ["editor", "reader"];
pub const LONGEST_SESSION: i64 = 3600;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, strum::Display)]
#[strum(serialize_all = "snake_case")]
pub enum Role {
    #[default]
    Member,
    HelpDesk,
    Auditor,
    Admin,
    Owner,
}

/// Whether the provider vouches for the account's own address, or for another.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Identity {
    Own,
    Foreign,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Address {
    #[default]
    Unverified,
    Verified,
    /// With its whole domain, which proves nothing about the account's holder.
    VerifiedInBulk,
    VerifiedBy(usize),
    /// The provider that verified it has been deleted.
    Orphaned,
}

#[derive(Clone, Copy, Default)]
pub struct Account {
    pub role: Role,
    pub address: Address,
    pub has_password: bool,
    pub password_expired: bool,
    pub has_totp: bool,
    /// Until when the shared device may skip the second step.
    pub trusted_until: i64,
    /// Whether the client has been given `offline_access` at the approval page.
    pub has_approved: bool,
    pub locked_by_admin: bool,
    pub locked_by_scim: bool,
    pub is_provisioned: bool,
    pub has_signed_in: bool,
    pub owes_terms: bool,
    pub identities: [Option<Identity>; 2],
    /// Each provider maps a group of its own name, which an admin can give as well.
    pub groups_by_admin: [bool; 2],
    pub is_editor_by_admin: bool,
}

#[derive(Clone, Copy, Default)]
pub struct Provider {
    pub is_disabled: bool,
    pub is_vouched: bool,
    pub is_required: bool,
    pub is_limited: bool,
    pub speaks_for_domain: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct SignIn {
    pub person: usize,
    pub provider: Option<usize>,
    pub was_vouched: bool,
    pub took_second_step: bool,
    pub skipped_second_step: bool,
    pub has_shown_factor: bool,
    pub at: i64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Maker {
    Founder,
    Key,
    Person(usize),
}

#[derive(Clone, Copy, Debug)]
pub enum Access {
    Session(SignIn),
    /// The client's. With `offline_access` they have no session.
    Tokens {
        sign_in: SignIn,
        session: Option<usize>,
    },
    MachineToken,
    Key,
    Recovery {
        person: usize,
        maker: Maker,
    },
    Invitation {
        person: usize,
        maker: Maker,
        role: Role,
    },
}

pub struct Issued {
    pub access: Access,
    pub until: Option<i64>,
    pub has_ended: bool,
}

#[derive(Default)]
pub struct Model {
    pub now: i64,
    pub accounts: [Option<Account>; 2],
    pub providers: [Option<Provider>; 2],
    pub client_is_limited: bool,
    pub client_skips_approval: bool,
    pub trusts_devices: bool,
    /// Whether the first provider's group is inside `everyone`.
    pub is_nested: bool,
    pub issued: Vec<Issued>,
}

impl Account {
    pub fn is_locked(&self) -> bool {
        self.locked_by_admin || self.locked_by_scim
    }

    pub fn is_verified(&self) -> bool {
        self.is_proved() || self.address == Address::VerifiedInBulk
    }

    pub fn is_proved(&self) -> bool {
        matches!(self.address, Address::Verified | Address::VerifiedBy(_))
    }
}

impl Access {
    pub fn sign_in(&self) -> Option<SignIn> {
        match *self {
            Self::Session(sign_in) | Self::Tokens { sign_in, .. } => Some(sign_in),
            _ => None,
        }
    }

    fn maker(&self) -> Option<Maker> {
        match *self {
            Self::Recovery { maker, .. } | Self::Invitation { maker, .. } => Some(maker),
            _ => None,
        }
    }
}

impl Model {
    pub fn account(&mut self, person: usize) -> &mut Account {
        self.accounts[person].as_mut().unwrap()
    }

    pub fn end(&mut self, ends: impl Fn(&Access) -> bool) {
        for issued in &mut self.issued {
            issued.has_ended |= ends(&issued.access);
        }
    }

    pub fn end_sign_ins(&mut self, ends: impl Fn(SignIn) -> bool) {
        self.end(|access| access.sign_in().is_some_and(&ends));
    }

    pub fn end_recovery(&mut self, of: usize) {
        self.end(|access| matches!(access, Access::Recovery { person, .. } if *person == of));
    }

    pub fn end_invitation(&mut self, of: usize) {
        self.end(|access| matches!(access, Access::Invitation { person, .. } if *person == of));
    }

    pub fn end_links_by(&mut self, maker: Maker) {
        self.end(|access| access.maker() == Some(maker));
    }

    /// After each step. What has ended stays ended.
    pub fn settle(&mut self) {
        for index in 0..self.issued.len() {
            let Issued { access, until, has_ended } = self.issued[index];
            self.issued[index].has_ended = has_ended
                || until.is_some_and(|until| self.now >= until)
                || access.sign_in().is_some_and(|sign_in| !self.admits(sign_in))
                || matches!(access, Access::Tokens { sign_in, .. } if !self.client_admits(sign_in));
        }
    }

    fn is_required(&self, provider: usize) -> bool {
        self.providers[provider].is_some_and(|it| it.is_required && !it.is_disabled)
    }

    pub fn must_use_corp(&self, person: usize) -> bool {
        person == CORP
            && self.is_required(CORP)
            && self.accounts[person].is_none_or(|it| it.role != Role::Owner)
    }

    /// Whether the account may use this provider, or with `None` its password.
    fn may_use(&self, person: usize, provider: Option<usize>) -> bool {
        let Some(account) = self.accounts[person] else { return false };
        let works = match provider {
            None => account.has_password,
            Some(index) => {
                account.identities[index].is_some()
                    && self.providers[index].is_some_and(|it| {
                        !it.is_disabled && (it.is_vouched || account.role != Role::Owner)
                    })
            }
        };
        works && (provider == Some(CORP) || !self.must_use_corp(person))
    }

    fn has_way_in(&self, person: usize) -> bool {
        [None, Some(0), Some(1)].into_iter().any(|way| self.may_use(person, way))
    }

    pub fn admits(&self, sign_in: SignIn) -> bool {
        let SignIn { person, provider, .. } = sign_in;
        let Some(account) = self.accounts[person] else { return false };
        let is_too_old = provider
            .and_then(|index| self.providers[index])
            .is_some_and(|it| it.is_limited && self.now - sign_in.at >= LONGEST_SESSION);
        self.may_use(person, provider)
            && !account.is_locked()
            && !is_too_old
            && (!sign_in.skipped_second_step || self.may_trust(person))
            && (!account.password_expired || self.must_use_corp(person))
            && (provider.is_none() || sign_in.was_vouched || account.role != Role::Owner)
    }

    /// Only the hosted pages can ask for the terms, and every other door refuses the person.
    pub fn owes_terms(&self, person: usize) -> bool {
        self.accounts[person].is_some_and(|it| it.owes_terms)
    }

    pub fn may_trust(&self, person: usize) -> bool {
        self.trusts_devices && self.accounts[person].is_some_and(|it| it.role == Role::Member)
    }

    pub fn distrust(&mut self, person: usize) {
        if let Some(account) = &mut self.accounts[person] {
            account.trusted_until = 0;
        }
    }

    pub fn client_admits(&self, sign_in: SignIn) -> bool {
        !self.client_is_limited || self.now - sign_in.at < LONGEST_SESSION
    }

    pub fn has_full_proof(&self, sign_in: SignIn) -> bool {
        sign_in.has_shown_factor || self.accounts[sign_in.person].is_some_and(|it| !it.has_totp)
    }

    /// The role that this sign-in may use.
    pub fn admin_role(&self, sign_in: SignIn) -> Role {
        self.accounts[sign_in.person]
            .filter(|_| self.has_full_proof(sign_in))
            .unwrap_or_default()
            .role
    }

    /// The highest role that this sign-in may make a link for.
    pub fn reach(&self, sign_in: SignIn, is_recovery: bool) -> Option<Role> {
        match self.admin_role(sign_in) {
            Role::HelpDesk if is_recovery => Some(Role::Member),
            Role::Member | Role::HelpDesk | Role::Auditor => None,
            role => Some(role),
        }
    }

    /// As an application sees them after this sign-in.
    pub fn roles(&self, sign_in: SignIn) -> Vec<&'static str> {
        let account = self.accounts[sign_in.person].unwrap_or_default();
        let counts =
            self.providers[1].is_none_or(|it| !it.is_required) || sign_in.provider == Some(1);
        let is_editor = account.is_editor_by_admin || (account.identities[1].is_some() && counts);
        let is_in_everyone =
            self.is_nested && self.groups(sign_in.person, Some(sign_in)).contains(&PROVIDERS[0]);
        ROLES
            .into_iter()
            .zip([is_editor, is_editor || is_in_everyone])
            .filter_map(|(role, has)| has.then_some(role))
            .collect()
    }

    /// As an admin sees them, or as an application does after this sign-in.
    pub fn groups(&self, person: usize, sign_in: Option<SignIn>) -> Vec<&'static str> {
        let account = self.accounts[person].unwrap_or_default();
        let counts = |index: usize| {
            self.providers[index].is_none_or(|it| !it.is_required)
                || sign_in.is_none_or(|it| it.provider == Some(index))
        };
        let is_in = |&index: &usize| {
            account.groups_by_admin[index] || (account.identities[index].is_some() && counts(index))
        };
        (0..2).filter(is_in).map(|index| PROVIDERS[index]).collect()
    }

    /// One that happens now, with the second step if the account has one.
    pub fn sign_in(&self, person: usize, provider: Option<usize>) -> SignIn {
        let has_totp = self.accounts[person].is_some_and(|it| it.has_totp);
        SignIn {
            person,
            provider,
            was_vouched: provider
                .and_then(|index| self.providers[index])
                .is_some_and(|it| it.is_vouched),
            took_second_step: has_totp,
            skipped_second_step: false,
            has_shown_factor: has_totp,
            at: self.now,
        }
    }

    pub fn create(&mut self, person: usize, account: Account) {
        self.accounts[person] = Some(account);
        self.end_invitation(person);
    }

    /// Keeps the change of the accounts and providers only if it `holds` afterwards.
    fn attempt(
        &mut self,
        change: impl FnOnce(&mut Self),
        holds: impl FnOnce(&Self) -> bool,
    ) -> bool {
        let before = (self.accounts, self.providers);
        change(self);
        let is_allowed = holds(self);
        if !is_allowed {
            (self.accounts, self.providers) = before;
        }
        is_allowed
    }

    fn lets_through(&self, provider: usize, person: usize, identity: Identity) -> bool {
        let is_in_domain = person == CORP || identity == Identity::Foreign;
        self.providers[provider]
            .is_some_and(|it| !it.is_disabled && (is_in_domain || !it.is_required))
    }

    fn attach(&mut self, person: usize, provider: usize, identity: Identity) {
        let account = self.account(person);
        account.identities[provider] = Some(identity);
        if account.address == Address::Orphaned && identity == Identity::Own {
            account.address = Address::VerifiedBy(provider);
        }
    }

    pub fn arrive(
        &mut self,
        person: usize,
        provider: usize,
        identity: Identity,
        may_sign_up: bool,
    ) -> bool {
        let is_new = self.accounts[person].is_none();
        let is_theirs = match self.accounts[person] {
            None => may_sign_up,
            Some(account) if account.identities[provider].is_some() => {
                account.identities[provider] == Some(identity)
            }
            Some(account) => {
                let is_vacant = account.address == Address::Orphaned
                    && !account.has_password
                    && account.identities == [None; 2];
                account.is_verified()
                    || is_vacant
                    || self.providers[provider].is_some_and(|it| it.speaks_for_domain)
            }
        };
        let takes_over = self.accounts[person]
            .is_some_and(|it| it.identities[provider].is_none() && !it.is_proved());
        let enter = |model: &mut Self| {
            model.accounts[person].get_or_insert(Account {
                address: Address::VerifiedBy(provider),
                ..Account::default()
            });
            model.attach(person, provider, identity);
        };
        let is_allowed = is_theirs
            && self.lets_through(provider, person, identity)
            && self.attempt(enter, |model| model.admits(model.sign_in(person, Some(provider))));
        if is_allowed && is_new {
            self.end_invitation(person);
        }
        if is_allowed && takes_over {
            self.end_sign_ins(|it| it.person == person);
            self.end_links_of(person);
            let account = self.account(person);
            account.identities = account.identities.map(|it| it.filter(|it| *it == Identity::Own));
            account.address = Address::VerifiedBy(provider);
            if account.role != Role::Owner {
                (account.has_password, account.password_expired) = (false, false);
            }
        }
        is_allowed
    }

    pub fn link(&mut self, by: SignIn, provider: usize, identity: Identity) -> bool {
        let is_free =
            self.account(by.person).identities[provider].is_none_or(|linked| linked == identity);
        let is_allowed =
            is_free && self.has_full_proof(by) && self.lets_through(provider, by.person, identity);
        if is_allowed {
            self.attach(by.person, provider, identity);
        }
        is_allowed
    }

    pub fn unlink(&mut self, by: SignIn, provider: usize) -> bool {
        self.has_full_proof(by)
            && self.attempt(
                |model| model.account(by.person).identities[provider] = None,
                |model| model.has_way_in(by.person),
            )
    }

    /// Adds the authenticator app, or removes it.
    pub fn set_totp(&mut self, session: usize, by: SignIn, has_totp: bool) -> bool {
        if !self.has_full_proof(by) || self.account(by.person).has_totp == has_totp {
            return false;
        }
        self.account(by.person).has_totp = has_totp;
        self.distrust(by.person);
        for (index, issued) in self.issued.iter_mut().enumerate() {
            if let Access::Session(sign_in) = &mut issued.access
                && sign_in.person == by.person
            {
                sign_in.has_shown_factor = index == session;
            }
        }
        true
    }

    pub fn sign_out(&mut self, ended: usize) {
        self.issued[ended].has_ended = true;
        self.end(
            |access| matches!(access, Access::Tokens { session, .. } if *session == Some(ended)),
        );
    }

    /// By a reset token or a recovery link.
    pub fn reset(&mut self, person: usize) {
        self.end_sign_ins(|it| it.person == person);
        self.distrust(person);
        self.end_recovery(person);
        let account = self.account(person);
        (account.has_password, account.password_expired) = (true, false);
        if !account.is_proved() {
            account.identities = account.identities.map(|it| it.filter(|it| *it == Identity::Own));
        }
    }

    /// For a lock, archiving and another role.
    pub fn end_links_of(&mut self, person: usize) {
        self.distrust(person);
        self.end_recovery(person);
        self.end_links_by(Maker::Person(person));
    }

    /// `new` is `None` for a deletion. No admin may leave an owner with no way in.
    pub fn change_provider(&mut self, index: usize, new: Option<Provider>, by_owner: bool) -> bool {
        let is_owner =
            |person: usize| self.accounts[person].is_some_and(|it| it.role == Role::Owner);
        let guarded: Vec<_> =
            (0..2).filter(|&it| !by_owner && is_owner(it) && self.has_way_in(it)).collect();
        let change = |model: &mut Self| {
            model.providers[index] = new;
            for account in model.accounts.iter_mut().flatten().filter(|_| new.is_none()) {
                account.identities[index] = None;
                if account.address == Address::VerifiedBy(index) {
                    let has_heir = account.identities[1 - index] == Some(Identity::Own);
                    account.address =
                        if has_heir { Address::VerifiedBy(1 - index) } else { Address::Orphaned };
                }
            }
        };
        self.attempt(change, |model| guarded.iter().all(|&it| model.has_way_in(it)))
    }
}
