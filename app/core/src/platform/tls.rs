//! TLS for protocols other than HTTP.

use std::io;
use std::sync::Arc;

use tokio::net::TcpStream;
use tokio::sync::OnceCell;
use tokio_rustls::TlsConnector;
use tokio_rustls::client::TlsStream;
use tokio_rustls::rustls::crypto::aws_lc_rs;
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, ServerName};
use tokio_rustls::rustls::{ClientConfig, RootCertStore};

static SYSTEM_AUTHORITIES: OnceCell<Arc<RootCertStore>> = OnceCell::const_new();

fn store_of(certificates: impl IntoIterator<Item = CertificateDer<'static>>) -> Arc<RootCertStore> {
    let mut store = RootCertStore::empty();
    store.add_parsable_certificates(certificates);
    store.into()
}

/// `authorities` are in PEM, and take the place of the system's.
pub(crate) async fn protect(
    tcp: TcpStream,
    host: &str,
    authorities: Option<&str>,
) -> io::Result<TlsStream<TcpStream>> {
    let load = async || {
        tokio::task::spawn_blocking(|| store_of(rustls_native_certs::load_native_certs().certs))
            .await
    };
    let authorities = match authorities {
        Some(pem) => store_of(CertificateDer::pem_slice_iter(pem.as_bytes()).flatten()),
        None => SYSTEM_AUTHORITIES.get_or_try_init(load).await?.clone(),
    };
    let name = ServerName::try_from(host.to_owned()).map_err(io::Error::other)?;
    let builder = ClientConfig::builder_with_provider(aws_lc_rs::default_provider().into());
    let builder = builder.with_safe_default_protocol_versions().map_err(io::Error::other)?;
    let config = builder.with_root_certificates(authorities).with_no_client_auth();
    TlsConnector::from(Arc::new(config)).connect(name, tcp).await
}
