//! What people do to their own account. Whatever could let someone in, or shut them out, takes a
//! [`FullProof`].

pub mod address;
pub mod data;
mod security;

pub use self::security::{
    add_factor, begin_totp, remove_passkey, remove_totp, replace_recovery_codes, set_password,
    unlink,
};
use crate::changes::{ChangeError, Permit};
use crate::signin::FullProof;
use crate::store::Tx;

async fn begin(proof: &FullProof) -> Result<(Tx, Permit), ChangeError> {
    let mut tx = proof.cx.write().await?;
    let permit = Permit::of_holder(&proof.cx, &mut tx, proof.person()).await?;
    Ok((tx, permit))
}
