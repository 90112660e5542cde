//! Who may connect: loopback needs nothing, and any other address a token unless the user waives it.

use std::net::SocketAddr;
use std::path::{Path, PathBuf};

use subtle::ConstantTimeEq;
use tonic::metadata::{Ascii, MetadataMap, MetadataValue};
use tonic::transport::{Certificate, ClientTlsConfig, Identity, ServerTlsConfig};

const HEADER: &str = "authorization";

#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct SecurityError(String);

/// A shared secret. It has no `Display`, and its `Debug` shows nothing, so it cannot reach a log.
#[derive(Clone)]
pub struct Token(MetadataValue<Ascii>);

impl std::fmt::Debug for Token {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("Token(..)")
    }
}

impl Token {
    pub const VARIABLE: &str = "STEINWALD_TOKEN";

    pub fn new(secret: &str) -> Result<Self, SecurityError> {
        let secret = secret.trim_start_matches('\u{feff}').trim();
        let usable =
            (1..=4096).contains(&secret.len()) && secret.bytes().all(|byte| byte == b' ' || byte.is_ascii_graphic());
        let value = MetadataValue::try_from(format!("Bearer {secret}")).ok().filter(|_| usable);
        let mut value =
            value.ok_or_else(|| SecurityError("a token is one line of 1 to 4096 printable ASCII characters".into()))?;
        value.set_sensitive(true);
        Ok(Self(value))
    }

    /// From the file if one is named, and otherwise from the environment.
    pub fn load(file: Option<&Path>) -> Result<Option<Self>, SecurityError> {
        match file {
            Some(path) => Self::new(&String::from_utf8_lossy(&read(path)?))
                .map_err(|error| SecurityError(format!("{path:?}: {error}")))
                .map(Some),
            None => std::env::var_os(Self::VARIABLE)
                .filter(|secret| !secret.is_empty())
                .map(|secret| Self::new(&secret.to_string_lossy()))
                .transpose(),
        }
    }

    /// The secret itself, to hand to a process that this one starts.
    pub fn expose(&self) -> &str {
        self.0.to_str().ok().and_then(|value| value.strip_prefix("Bearer ")).expect("the token was checked")
    }

    pub fn attach(&self, metadata: &mut MetadataMap) {
        metadata.insert(HEADER, self.0.clone());
    }

    pub fn is_in(&self, metadata: &MetadataMap) -> bool {
        metadata.get(HEADER).is_some_and(|offered| offered.as_bytes().ct_eq(self.0.as_bytes()).into())
    }
}

#[derive(Clone, Debug, Default)]
pub struct Security {
    pub token: Option<Token>,
    pub insecure: bool,
    /// This side's certificate chain and private key, in PEM.
    pub identity: Option<(PathBuf, PathBuf)>,
    /// The authority that must have signed the other side's certificate, in PEM.
    pub authority: Option<PathBuf>,
}

fn read(path: &Path) -> Result<Vec<u8>, SecurityError> {
    use std::io::Read;
    let mut bytes = Vec::new();
    let outcome = std::fs::File::open(path).and_then(|file| file.take(1 << 20).read_to_end(&mut bytes));
    outcome.map(|_| bytes).map_err(|error| SecurityError(format!("cannot read {path:?}: {error}")))
}

impl Security {
    pub fn permit(&self, addresses: &[SocketAddr]) -> Result<(), SecurityError> {
        match addresses.iter().find(|address| !address.ip().to_canonical().is_loopback()) {
            Some(address) if self.token.is_none() && !self.insecure => Err(SecurityError(format!(
                "{address} is not a loopback address, so it needs a shared token: set {} or pass --token-file (or --insecure to do without)",
                Token::VARIABLE
            ))),
            _ => Ok(()),
        }
    }

    fn load_identity(&self) -> Result<Option<Identity>, SecurityError> {
        self.identity.as_ref().map(|(chain, key)| Ok(Identity::from_pem(read(chain)?, read(key)?))).transpose()
    }

    fn load_authority(&self) -> Result<Option<Certificate>, SecurityError> {
        let Some(path) = &self.authority else { return Ok(None) };
        let pem = read(path)?;
        if !String::from_utf8_lossy(&pem).contains("BEGIN CERTIFICATE") {
            return Err(SecurityError(format!("{path:?} holds no certificate in PEM form")));
        }
        Ok(Some(Certificate::from_pem(pem)))
    }

    pub fn server_tls(&self) -> Result<Option<ServerTlsConfig>, SecurityError> {
        match (self.load_identity()?, self.load_authority()?) {
            (None, None) => Ok(None),
            (None, Some(_)) => {
                Err(SecurityError("--tls-ca on a coordinator also needs --tls-cert and --tls-key".into()))
            }
            (Some(identity), authority) => Ok(Some(
                authority.into_iter().fold(ServerTlsConfig::new().identity(identity), ServerTlsConfig::client_ca_root),
            )),
        }
    }

    pub fn client_tls(&self) -> Result<Option<ClientTlsConfig>, SecurityError> {
        match (self.load_authority()?, self.load_identity()?) {
            (None, None) => Ok(None),
            (None, Some(_)) => Err(SecurityError("--tls-cert on a worker also needs --tls-ca".into())),
            (Some(authority), identity) => Ok(Some(
                identity.into_iter().fold(ClientTlsConfig::new().ca_certificate(authority), ClientTlsConfig::identity),
            )),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_loopback_goes_without_a_token_or_a_waiver() {
        let permits = |security: &Security, address: &str| security.permit(&[address.parse().unwrap()]).is_ok();
        let token = Security { token: Some(Token::new("secret\n").unwrap()), ..Security::default() };
        let waiver = Security { insecure: true, ..Security::default() };
        for address in ["127.0.0.1:1", "127.3.2.1:1", "[::1]:1"] {
            assert!(permits(&Security::default(), address));
        }
        for address in ["0.0.0.0:1", "[::]:1", "192.0.2.1:1"] {
            assert!(!permits(&Security::default(), address) && permits(&token, address) && permits(&waiver, address));
        }
        assert!(!format!("{token:?}").contains("secret"));
    }
}
