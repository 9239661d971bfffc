//! A key of ours with its certificate, and the XML signatures that it makes.

use base64::prelude::{BASE64_STANDARD, Engine};
use openssl::hash::MessageDigest;
use openssl::pkey::{PKey, Private};
use openssl::x509::X509;
use samael::crypto::{Crypto, CryptoProvider};

use super::signature::{ENVELOPED, EXCLUSIVE, RSA_SHA256, SHA256};
use super::xml::{self, DSIG};
use crate::Fault;

#[derive(Clone)]
pub(crate) struct Signer {
    key: PKey<Private>,
    /// The same key, as xmlsec takes it. samael loads it anew for each signature, and has no way to keep it.
    der: Vec<u8>,
    key_info: String,
}

pub(crate) fn key_info(certificate: Option<&X509>) -> String {
    let der = certificate.and_then(|it| it.to_der().ok()).unwrap_or_default();
    format!(
        "<ds:KeyInfo><ds:X509Data><ds:X509Certificate>{}</ds:X509Certificate></ds:X509Data></ds:KeyInfo>",
        BASE64_STANDARD.encode(der)
    )
}

impl Signer {
    pub fn new(key: PKey<Private>, key_info: String) -> Result<Self, Fault> {
        let der = key.private_key_to_der().map_err(Fault::while_trying("read a key"))?;
        Ok(Self { key, der, key_info })
    }

    /// The empty signature that follows the issuer of the element with this id.
    pub fn template(&self, id: &str) -> String {
        format!(
            r##"<ds:Signature xmlns:ds="{DSIG}"><ds:SignedInfo><ds:CanonicalizationMethod Algorithm="{EXCLUSIVE}"/><ds:SignatureMethod Algorithm="{RSA_SHA256}"/><ds:Reference URI="#{id}"><ds:Transforms><ds:Transform Algorithm="{ENVELOPED}"/><ds:Transform Algorithm="{EXCLUSIVE}"/></ds:Transforms><ds:DigestMethod Algorithm="{SHA256}"/><ds:DigestValue/></ds:Reference></ds:SignedInfo><ds:SignatureValue/>{}</ds:Signature>"##,
            self.key_info
        )
    }

    /// Fills in the document's first [`template`](Self::template).
    pub fn sign_xml(&self, text: &str) -> Result<String, Fault> {
        // xmlsec's parser would drop such a character, and sign what is left.
        if !text.chars().all(|c| xml::is_plain(c) || c.is_ascii_whitespace()) {
            return Err(Fault::Internal(
                "a SAML message holds a character that XML cannot".to_owned(),
            ));
        }
        let signed = Crypto::sign_xml(text, &self.der).map_err(Fault::while_trying("sign XML"))?;
        Ok(xml::without_prolog(&signed).to_owned())
    }

    pub fn sign_query(&self, query: &str) -> Result<Vec<u8>, Fault> {
        openssl::sign::Signer::new(MessageDigest::sha256(), &self.key)
            .and_then(|mut signer| signer.sign_oneshot_to_vec(query.as_bytes()))
            .map_err(Fault::while_trying("sign a SAML message"))
    }
}
