//! A SAML application whose every message the test writes.

use std::io::Read;

use base64::prelude::{BASE64_STANDARD, Engine};
use openssl::x509::X509;
use postern_core::platform::clock::Clock;
use samael::crypto::{Crypto, CryptoProvider, ReduceMode};

use super::saml::{SAML, SAMLP, new_id};
use super::sso::Sso;
use super::upstream::merged;
use super::xml_security::{SIGNERS, between};
use super::{Browser, Postern, Reply, Value, json};

pub const ENTITY_ID: &str = "https://travel.example/sp";
pub const ACS: &str = "https://travel.example/acs";
pub const LAUNCH: &str = "/saml/sso?client=travel";

/// The client `travel`.
pub fn client(changes: Value) -> Value {
    named("travel", changes)
}

pub fn named(id: &str, changes: Value) -> Value {
    let at = |end: &str| format!("https://{id}.example/{end}");
    let usual = json!({ "entity_id": at("sp"), "acs_urls": [at("acs")], "slo_url": at("slo") });
    json!({ "id": id, "saml": merged(usual, &changes) })
}

/// A Postern with that client.
pub struct Travel {
    pub sso: Sso,
    /// The owner, below the client in the admin API.
    pub client: Browser,
}

impl std::ops::Deref for Travel {
    type Target = Sso;

    fn deref(&self) -> &Sso {
        &self.sso
    }
}

impl Travel {
    pub async fn start(changes: Value) -> Self {
        Self::on(Sso::bare(&[("POSTERN_RATE_LIMITS", "off")]).await, changes).await
    }

    pub async fn on(sso: Sso, changes: Value) -> Self {
        let api = sso.api().await;
        api.create_entry("/clients", client(changes)).await;
        Self { client: api.at("/clients/travel"), sso }
    }

    pub async fn change(&self, settings: Value) {
        self.client.patch("", settings).await.assert_status(200);
    }
}

impl Postern {
    /// From the client `travel`.
    pub fn saml_message(&self, kind: &str, attributes: &str, body: &str) -> String {
        let (id, now) = (new_id(), self.clock.now().rfc3339());
        format!(
            r#"<samlp:{kind} {SAMLP} {SAML} ID="{id}" Version="2.0" IssueInstant="{now}" {attributes}><saml:Issuer>{ENTITY_ID}</saml:Issuer>{body}</samlp:{kind}>"#
        )
    }

    pub fn authn_request(&self, attributes: &str, body: &str) -> String {
        self.saml_message("AuthnRequest", attributes, body)
    }

    /// For the session in which `response` was given.
    pub fn logout_request(&self, response: &str) -> String {
        let index = between(response, "SessionIndex=\"", "\"");
        let body = format!(
            "<saml:NameID>{}</saml:NameID><samlp:SessionIndex>{index}</samlp:SessionIndex>",
            name_id(response)
        );
        self.saml_message("LogoutRequest", "", &body)
    }

    /// Those in the metadata.
    pub async fn saml_certificates(&self, query: &str) -> Vec<X509> {
        let metadata = self.browser().get(&format!("/saml/metadata{query}")).await.body;
        let read = |rest: &str| {
            X509::from_der(&BASE64_STANDARD.decode(rest.split('<').next().unwrap()).unwrap())
                .unwrap()
        };
        metadata.split("<ds:X509Certificate>").skip(1).map(read).collect()
    }
}

/// For the redirect binding, without a signature.
pub fn query(name: &str, message: impl AsRef<[u8]>) -> String {
    let mut deflated = Vec::new();
    flate2::read::DeflateEncoder::new(message.as_ref(), Default::default())
        .read_to_end(&mut deflated)
        .unwrap();
    url::form_urlencoded::Serializer::new(String::new())
        .append_pair(name, &BASE64_STANDARD.encode(deflated))
        .finish()
}

impl Browser {
    pub async fn ask_for_assertion(&self, request: &str) -> Reply {
        self.get(&format!("/saml/sso?{}", query("SAMLRequest", request))).await
    }
}

impl Reply {
    /// The message that the page posts.
    pub fn saml_response(&self) -> Option<String> {
        assert!(self.status < 500, "{self:?}");
        let value = self.attributes("[name=SAMLResponse]", "value").pop()?;
        Some(String::from_utf8(BASE64_STANDARD.decode(value).unwrap()).unwrap())
    }

    pub fn has_assertion(&self) -> bool {
        self.saml_response().is_some_and(|it| it.contains("Assertion "))
    }

    #[track_caller]
    pub fn asserted(&self) -> String {
        assert!(self.has_assertion(), "{self:?} {:?}", self.saml_response());
        self.saml_response().unwrap()
    }

    /// The ends of its status codes. It must hold no assertion.
    #[track_caller]
    pub fn saml_refusal(&self) -> String {
        let response = self.saml_response().unwrap_or_else(|| panic!("no response in {self:?}"));
        assert!(!response.contains("<saml:Assertion") && response.contains("<ds:SignatureValue>"));
        status_of(&response)
    }
}

pub fn status_of(message: &str) -> String {
    let codes = message.split(":status:").skip(1).map(|rest| rest.split('"').next().unwrap());
    codes.collect::<Vec<_>>().join(" ")
}

pub fn name_id(response: &str) -> &str {
    between(between(response, "<saml:NameID", "/saml:NameID>"), ">", "<")
}

/// `None` if the attribute is not there.
pub fn values(response: &str, attribute: &str) -> Option<Vec<String>> {
    let (_, rest) = response.split_once(&format!(r#"<saml:Attribute Name="{attribute}""#))?;
    let own = rest.split("<saml:Attribute ").next().unwrap();
    Some(
        own.split("<saml:AttributeValue>")
            .skip(1)
            .map(|it| it.split('<').next().unwrap().to_owned())
            .collect(),
    )
}

/// Whether it has signatures, and all of them are by this certificate.
pub fn is_signed_by(xml: &str, certificate: &X509) -> bool {
    let keys = [certificate.to_der().unwrap().into()];
    xml.contains("<ds:SignatureValue>")
        && Crypto::reduce_xml_to_signed(xml, &keys, ReduceMode::PreDigest).is_ok()
}

/// Of the client `travel`, with one of everything.
pub fn metadata() -> String {
    let (key, binding) =
        (SIGNERS[0].key_info(), r#"Binding="urn:oasis:names:tc:SAML:2.0:bindings:HTTP"#);
    format!(
        r#"<EntityDescriptor xmlns="urn:oasis:names:tc:SAML:2.0:metadata" entityID="{ENTITY_ID}" validUntil="2001-01-01T00:00:00Z"><SPSSODescriptor AuthnRequestsSigned="true">
<KeyDescriptor>{key}</KeyDescriptor>
<KeyDescriptor use="encryption">{key}<EncryptionMethod Algorithm="http://www.w3.org/2001/04/xmlenc#aes128-cbc"/></KeyDescriptor>
<SingleLogoutService {binding}-POST" Location="https://travel.example/slo"/>
<NameIDFormat>urn:oasis:names:tc:SAML:1.1:nameid-format:emailAddress</NameIDFormat>
<AssertionConsumerService {binding}-Artifact" Location="https://travel.example/artifact" index="0"/>
<AssertionConsumerService {binding}-POST" Location="https://travel.example/old" index="1"/>
<AssertionConsumerService {binding}-POST" Location="{ACS}" index="2" isDefault="true"/>
</SPSSODescriptor></EntityDescriptor>"#
    )
}
