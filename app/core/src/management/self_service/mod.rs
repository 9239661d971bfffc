//! What people do to their own account. Whatever could let someone in, or shut them out, takes a
//! [`FullProof`].

pub mod data;
pub mod email;
mod security;

pub use self::security::{
    add_factor, begin_totp, remove_passkey, remove_totp, replace_recovery_codes, set_password,
    unlink,
};
use crate::access::changes::{ChangeError, Permit};
use crate::access::sessions::FullProof;
use crate::platform::store::Tx;

async fn begin(proof: &FullProof) -> Result<(Tx, Permit), ChangeError> {
    let mut tx = proof.cx.write().await?;
    let permit = Permit::of_holder(&proof.cx, &mut tx, proof.person()).await?;
    Ok((tx, permit))
}
