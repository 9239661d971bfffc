//! How a message travels through the browser: deflated in a URL, or in a form.

use std::io::Read;

use base64::prelude::*;
use flate2::Compression;
use flate2::read::{DeflateDecoder, DeflateEncoder};
use openssl::hash::MessageDigest;
use openssl::pkey::{PKey, Private};
use openssl::sign::{Signer, Verifier};
use samael::crypto::{Crypto, CryptoProvider};
use serde::{Deserialize, Serialize};
use url::{Url, form_urlencoded};

use super as saml;
use super::signature::{self, ENVELOPED, EXCLUSIVE, RSA_SHA256, SHA256, Trust, UPDATE_CERTIFICATE};
use super::xml::{self, DSIG, PROTOCOL, SAML, escape};
use super::{MAX_MESSAGE_BYTES, Sp, off_thread, refused, sp};
use crate::directory::providers::{Binding, SamlProvider};
use crate::platform::clock::MINUTE;
use crate::protocols::federation::Failure;
use crate::protocols::federation::flow::state;
use crate::{Context, Fault, Secret};

pub(super) struct Outgoing<'a> {
    /// The name of its root element.
    pub kind: &'static str,
    pub id: &'a Secret,
    /// Both are XML, and escaped.
    pub attributes: String,
    pub body: String,
    pub to: (&'a Url, Binding),
    pub relay_state: Option<&'a str>,
    pub signed: bool,
}

/// What a page of ours makes the browser post.
#[derive(Serialize, Deserialize)]
pub struct Form {
    pub action: Url,
    pub is_request: bool,
    pub message: String,
    pub relay_state: Option<String>,
}

/// An XML id must not begin with a digit.
pub(super) fn message_id(random: &Secret) -> String {
    format!("_{}", random.expose())
}

impl Outgoing<'_> {
    /// The URL to send the browser to. For a form, that is the page that posts it.
    pub async fn send(self, cx: &Context, provider: SamlProvider<'_>) -> Result<Url, Fault> {
        let (to, binding) = self.to;
        let is_request = self.kind.ends_with("Request");
        let key = self.signed.then(|| sp::key(cx, &provider)).transpose()?;
        let text = self.text(cx, provider);
        let relay_state = self.relay_state.map(str::to_owned);
        let mut url = to.clone();
        if binding == Binding::Redirect {
            let query = off_thread(move || as_query(is_request, &text, relay_state, key)).await?;
            let query = query.map_err(Fault::while_trying("write a SAML message"))?;
            url.set_query(Some(&to.query().map_or(query.clone(), |own| format!("{own}&{query}"))));
            return Ok(url);
        }
        let sign = move || {
            key.map_or(Some(text.clone()), |key| {
                Crypto::sign_xml(&text, &key.private_key_to_der().ok()?).ok()
            })
        };
        let text = off_thread(sign)
            .await?
            .ok_or_else(|| Fault::Internal("could not sign a SAML message".to_owned()))?;
        let form = Form {
            action: url,
            is_request,
            message: BASE64_STANDARD.encode(text),
            relay_state: self.relay_state.map(str::to_owned),
        };
        let mut tx = cx.write().await?;
        let handle = cx.random().token();
        state::insert(cx, &mut tx, &handle, &form, cx.now() + 10 * MINUTE).await?;
        tx.commit().await?;
        let page = cx.tenant.url.join(&format!("/saml/post?message={}", handle.expose()));
        page.parse().map_err(Fault::while_trying("build a URL"))
    }

    fn text(&self, cx: &Context, provider: SamlProvider<'_>) -> String {
        let Self { kind, attributes, body, .. } = self;
        let id = message_id(self.id);
        let now = cx.now().rfc3339();
        let to = escape(self.to.0.as_str());
        let issuer = escape(Sp::for_provider(cx, provider).entity_id);
        let template = (self.signed && self.to.1 == Binding::Post).then(|| {
            format!(
                r##"<ds:Signature xmlns:ds="{DSIG}"><ds:SignedInfo><ds:CanonicalizationMethod Algorithm="{EXCLUSIVE}"/><ds:SignatureMethod Algorithm="{RSA_SHA256}"/><ds:Reference URI="#{id}"><ds:Transforms><ds:Transform Algorithm="{ENVELOPED}"/><ds:Transform Algorithm="{EXCLUSIVE}"/></ds:Transforms><ds:DigestMethod Algorithm="{SHA256}"/><ds:DigestValue/></ds:Reference></ds:SignedInfo><ds:SignatureValue/>{}</ds:Signature>"##,
                sp::key_info(provider.saml)
            )
        });
        let signature = template.unwrap_or_default();
        format!(
            r#"<samlp:{kind} xmlns:samlp="{PROTOCOL}" xmlns:saml="{SAML}" ID="{id}" Version="2.0" IssueInstant="{now}" Destination="{to}"{attributes}><saml:Issuer>{issuer}</saml:Issuer>{signature}{body}</samlp:{kind}>"#
        )
    }
}

pub async fn waiting_form(cx: &Context, handle: &Secret) -> Result<Option<Form>, Fault> {
    state::find(cx, handle).await
}

fn as_query(
    is_request: bool,
    text: &str,
    relay_state: Option<String>,
    key: Option<PKey<Private>>,
) -> std::io::Result<String> {
    let mut deflated = Vec::new();
    DeflateEncoder::new(text.as_bytes(), Compression::default()).read_to_end(&mut deflated)?;
    let query = form_urlencoded::Serializer::new(String::new())
        .append_pair(
            if is_request { "SAMLRequest" } else { "SAMLResponse" },
            &BASE64_STANDARD.encode(deflated),
        )
        .extend_pairs(relay_state.map(|state| ("RelayState", state)))
        .extend_pairs(key.as_ref().map(|_| ("SigAlg", RSA_SHA256)))
        .finish();
    let Some(key) = key else { return Ok(query) };
    let signature =
        Signer::new(MessageDigest::sha256(), &key)?.sign_oneshot_to_vec(query.as_bytes())?;
    Ok(form_urlencoded::Serializer::for_suffix(query, 0)
        .append_pair("Signature", &BASE64_STANDARD.encode(signature))
        .finish())
}

/// The text of a message that came in a form.
pub(super) fn from_form(value: &str) -> Result<String, Failure> {
    let bytes = xml::base64(value).ok_or_else(|| unreadable("it is not base64"))?;
    from_bytes(&bytes)
}

fn from_bytes(bytes: &[u8]) -> Result<String, Failure> {
    match bytes.len() <= MAX_MESSAGE_BYTES {
        true => saml::decode_xml(bytes).map_err(unreadable),
        false => Err(refused(
            "The message is larger than 256 KiB.",
            "Have the provider send fewer attributes or groups.",
        )),
    }
}

pub(super) fn unreadable(problem: impl std::fmt::Display) -> Failure {
    refused(
        format!("The message cannot be read: {problem}."),
        "Have the provider send plain SAML 2.0.",
    )
}

/// A logout message, by either binding.
#[derive(Clone)]
pub struct Received {
    pub is_request: bool,
    pub relay_state: Option<String>,
    message: String,
    /// For the redirect binding: the signed text, its algorithm and its signature.
    in_query: Option<[String; 3]>,
}

impl Received {
    pub fn posted<'a>(field: impl Fn(&str) -> Option<&'a str>) -> Option<Self> {
        let message = field("SAMLRequest").or(field("SAMLResponse"))?.to_owned();
        Some(Self {
            is_request: field("SAMLRequest").is_some(),
            relay_state: field("RelayState").map(str::to_owned),
            message,
            in_query: None,
        })
    }

    /// The signature is over the parameters as the sender encoded them, so `query` is raw.
    pub fn redirected(query: &str) -> Option<Self> {
        let raw = |name: &str| {
            query.split('&').find(|pair| pair.split_once('=').is_some_and(|(key, _)| key == name))
        };
        let value = |pair: &str| {
            form_urlencoded::parse(pair.as_bytes()).map(|(_, value)| value).collect::<String>()
        };
        let message = raw("SAMLRequest").or(raw("SAMLResponse"))?;
        let signed = [Some(message), raw("RelayState"), raw("SigAlg")]
            .into_iter()
            .flatten()
            .collect::<Vec<_>>()
            .join("&");
        let [algorithm, signature] =
            ["SigAlg", "Signature"].map(|name| raw(name).map(value).unwrap_or_default());
        Some(Self {
            is_request: raw("SAMLRequest").is_some(),
            relay_state: raw("RelayState").map(value),
            message: value(message),
            in_query: Some([signed, algorithm, signature]),
        })
    }

    /// Only what its signature covers.
    pub(super) fn verified(&self, trust: &Trust) -> Result<String, Failure> {
        let unsigned = || {
            refused(
                "Expected a signed logout message, but it has no signature.",
                "Have the provider sign its logout messages.",
            )
        };
        let Some([signed, algorithm, signature]) = &self.in_query else {
            let text = from_form(&self.message)?;
            let document = xml::parse(&text).map_err(unreadable)?;
            return trust.covered(
                Some(document.root_element())
                    .filter(|&root| signature::is_signed(root))
                    .ok_or_else(unsigned)?,
            );
        };
        let signature =
            xml::base64(signature).filter(|bytes| !bytes.is_empty()).ok_or_else(unsigned)?;
        let hash = trust.accepted_hash(algorithm)?;
        let holds = |key: PKey<openssl::pkey::Public>| {
            Verifier::new(hash, &key)
                .and_then(|mut verifier| verifier.verify_oneshot(&signature, signed.as_bytes()))
        };
        if !trust
            .certificates
            .iter()
            .any(|certificate| certificate.public_key().and_then(holds).unwrap_or(false))
        {
            return Err(refused(
                "The signature in the URL is not by a certificate of the provider.",
                UPDATE_CERTIFICATE,
            ));
        }
        let deflated = xml::base64(&self.message).unwrap_or_default();
        let mut bytes = Vec::new();
        DeflateDecoder::new(deflated.as_slice())
            .take(MAX_MESSAGE_BYTES as u64 + 1)
            .read_to_end(&mut bytes)
            .map_err(unreadable)?;
        from_bytes(&bytes)
    }
}
