//! TLS towards PostgreSQL, as far as `sslmode` asks for it.

use std::sync::{Arc, OnceLock};

use anyhow::{Context, bail};
use tokio_rustls::TlsConnector;
use tokio_rustls::rustls::client::danger::{
    HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier,
};
use tokio_rustls::rustls::client::{verify_server_cert_signed_by_trust_anchor, verify_server_name};
use tokio_rustls::rustls::crypto::{self, WebPkiSupportedAlgorithms};
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer, ServerName, UnixTime};
use tokio_rustls::rustls::server::ParsedCertificate;
use tokio_rustls::rustls::{
    ClientConfig, DigitallySignedStruct, Error, RootCertStore, SignatureScheme,
};

/// Each demands all that those before it do.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub enum Mode {
    Never,
    #[default]
    IfOffered,
    Always,
    TrustedIssuer,
    TrustedName,
}

/// Certificates and keys are files, or PEM text.
#[derive(Default)]
pub struct Tls {
    pub mode: Mode,
    /// Trusted besides the system's.
    pub roots: Option<String>,
    pub certificate: Option<String>,
    pub key: Option<String>,
    connector: OnceLock<TlsConnector>,
}

impl Tls {
    pub fn connector(&self) -> anyhow::Result<&TlsConnector> {
        if let Some(connector) = self.connector.get() {
            return Ok(connector);
        }
        let provider = Arc::new(crypto::aws_lc_rs::default_provider());
        let algorithms = provider.signature_verification_algorithms;
        let builder =
            ClientConfig::builder_with_provider(provider).with_safe_default_protocol_versions()?;
        let verifier = Verifier { mode: self.mode, roots: self.trusted()?, algorithms };
        let builder = builder.dangerous().with_custom_certificate_verifier(Arc::new(verifier));
        let config = match (&self.certificate, &self.key) {
            (None, None) => builder.with_no_client_auth(),
            (Some(certificate), Some(key)) => {
                let key = PrivateKeyDer::from_pem_slice(&pem(key)?).context("sslkey")?;
                builder.with_client_auth_cert(certificates(certificate)?, key)?
            }
            _ => bail!("sslcert and sslkey go together"),
        };
        Ok(self.connector.get_or_init(|| Arc::new(config).into()))
    }

    fn trusted(&self) -> anyhow::Result<RootCertStore> {
        let mut store = RootCertStore::empty();
        if self.mode >= Mode::TrustedIssuer {
            store.add_parsable_certificates(rustls_native_certs::load_native_certs().certs);
            for root in self.roots.as_deref().map(certificates).transpose()?.unwrap_or_default() {
                store.add(root).context("sslrootcert")?;
            }
        }
        Ok(store)
    }
}

fn pem(given: &str) -> anyhow::Result<Vec<u8>> {
    if given.trim_start().starts_with("-----BEGIN") {
        return Ok(given.trim().into());
    }
    std::fs::read(given).with_context(|| format!("cannot read {given}"))
}

fn certificates(given: &str) -> anyhow::Result<Vec<CertificateDer<'static>>> {
    let all = CertificateDer::pem_slice_iter(&pem(given)?).collect::<Result<_, _>>();
    all.context("a certificate is malformed")
}

#[derive(Debug)]
struct Verifier {
    mode: Mode,
    roots: RootCertStore,
    algorithms: WebPkiSupportedAlgorithms,
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        certificate: &CertificateDer,
        chain: &[CertificateDer],
        name: &ServerName,
        _: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        if self.mode >= Mode::TrustedIssuer {
            let (parsed, algorithms) =
                (ParsedCertificate::try_from(certificate)?, self.algorithms.all);
            verify_server_cert_signed_by_trust_anchor(
                &parsed,
                &self.roots,
                chain,
                now,
                algorithms,
            )?;
            if self.mode >= Mode::TrustedName {
                verify_server_name(&parsed, name)?;
            }
        }
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        crypto::verify_tls12_signature(message, certificate, signature, &self.algorithms)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        crypto::verify_tls13_signature(message, certificate, signature, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}
