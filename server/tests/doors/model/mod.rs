//! Random sequences through the real doors, compared after each step with a model of who may hold
//! what. `MODEL_STEPS` makes the run longer, and `MODEL_SEED` gives it other sequences.

mod by_admins;
mod by_people;
mod directory;
mod organizations;
mod rules;
mod runner;
mod world;

use strum::EnumIter;

use self::runner::Dice;
use self::world::World;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, EnumIter)]
enum Action {
    SignUp,
    SignIn,
    SignInOnDevice,
    SignInByProvider,
    SignOut,
    Authorize,
    SetTotp,
    Link,
    LinkFromAnotherSite,
    Unlink,
    Reset,
    UseLink,
    Create,
    Measure,
    SetRole,
    SetMember,
    SwitchEditor,
    SwitchNesting,
    UnlinkByAdmin,
    MakeLink,
    InviteToAccount,
    VerifyDomain,
    SetTemporaryPassword,
    Provision,
    ChangeProvider,
    ChangeClient,
    MachineToken,
    ReplaceKey,
    RequireSecondFactor,
    RequireOfOne,
    SwitchTerms,
    SwitchTrustedDevices,
    Wait,
}

impl Action {
    /// Most steps should build something up for a later one to end.
    fn weight(self) -> usize {
        match self {
            // It is seldom possible, and then has to come twice.
            Self::SignInOnDevice => 12,
            Self::SignInByProvider | Self::ChangeProvider => 6,
            Self::SignIn | Self::Link | Self::Authorize | Self::SetRole | Self::Measure => 4,
            Self::SignUp | Self::SetTotp | Self::MakeLink | Self::UseLink | Self::Provision => 3,
            Self::Unlink
            | Self::UnlinkByAdmin
            | Self::LinkFromAnotherSite
            | Self::Wait
            | Self::SwitchEditor
            | Self::SwitchNesting
            | Self::SwitchTerms
            | Self::ChangeClient
            | Self::Reset => 2,
            _ => 1,
        }
    }
}

impl World {
    /// `None` if there is nothing to take the step with.
    async fn take(&mut self, action: Action, dice: &mut Dice) -> Option<()> {
        match action {
            Action::SignUp => self.sign_up(dice).await,
            Action::SignIn => self.sign_in(dice).await,
            Action::SignInByProvider => self.sign_in_by_provider(dice).await,
            Action::SignInOnDevice => self.sign_in_on_device(dice).await,
            Action::SwitchTrustedDevices => self.switch_trusted_devices().await,
            Action::SignOut => self.sign_out(dice).await,
            Action::Authorize => self.authorize(dice).await,
            Action::SetTotp => self.set_totp(dice).await,
            Action::Link => self.link(dice).await,
            Action::LinkFromAnotherSite => self.link_from_another_site(dice).await,
            Action::Unlink => self.unlink(dice).await,
            Action::Reset => self.reset(dice).await,
            Action::UseLink => self.use_link(dice).await,
            Action::Create => self.create(dice).await,
            Action::Measure => self.measure(dice).await,
            Action::SetRole => self.set_role(dice).await,
            Action::SetMember => self.set_member(dice).await,
            Action::SwitchEditor => self.switch_editor(dice).await,
            Action::SwitchNesting => self.switch_nesting().await,
            Action::UnlinkByAdmin => self.unlink_by_admin(dice).await,
            Action::MakeLink => self.make_link(dice).await,
            Action::InviteToAccount => self.invite_to_account(dice).await,
            Action::VerifyDomain => self.verify_domain(dice).await,
            Action::SetTemporaryPassword => self.set_temporary_password(dice).await,
            Action::Provision => self.provision(dice).await,
            Action::ChangeProvider => self.change_provider(dice).await,
            Action::ChangeClient => self.change_client(dice).await,
            Action::MachineToken => self.machine_token().await,
            Action::ReplaceKey => self.replace_key().await,
            Action::RequireSecondFactor => self.require_second_factor().await,
            Action::RequireOfOne => self.require_of_one(dice).await,
            Action::SwitchTerms => self.switch_terms(dice).await,
            Action::Wait => self.wait(dice).await,
        }
    }

    fn note(&mut self, step: String) {
        self.history.push(format!("{step} (next is #{})", self.held.len()));
    }
}

impl Drop for World {
    fn drop(&mut self) {
        runner::tell_if_failing(&self.history);
    }
}

/// Gives the actions that were taken.
async fn play(steps: Vec<(Action, u32)>) -> Vec<Action> {
    let mut world = World::start().await;
    let mut taken = Vec::new();
    for (action, dice) in steps {
        // A code of an authenticator app works once.
        world.advance(30 * crate::support::SECOND);
        if world.take(action, &mut Dice(dice)).await.is_some() {
            world.compare().await;
            taken.push(action);
        }
    }
    taken
}

#[test]
fn server_and_model_agree_on_who_holds_what() {
    runner::run(Action::weight, play);
}
