//! One function for each page, from what it shows to its view.

pub mod actions;
pub mod approve;
pub mod by_mail;
pub mod choose_organization;
pub mod confirm_link;
pub mod device;
pub mod enrol;
pub mod error;
pub mod login;
pub mod logout;
pub mod providers;
pub mod recover;
pub mod reference;
pub mod relay;
pub mod second_step;
pub mod settings;
pub mod setup;
pub mod signup;
