//! A socket to PostgreSQL that has been signed in on, with its messages in and out.

use std::io;

use anyhow::{Context, bail, ensure};
use bytes::BytesMut;
use fallible_iterator::FallibleIterator;
use postgres_protocol::authentication::md5_hash;
use postgres_protocol::authentication::sasl::{ChannelBinding, SCRAM_SHA_256, ScramSha256};
use postgres_protocol::message::backend::{ErrorResponseBody, Message};
use postgres_protocol::message::frontend;
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::net::TcpStream;

use super::Options;
use super::tls::Mode;

const READ_BYTES: usize = 16 << 10;
/// A buffer that has grown past this for one large message is not kept.
const KEPT_BYTES: usize = 256 << 10;

trait Socket: AsyncRead + AsyncWrite + Send + Sync + Unpin {}
impl<T: AsyncRead + AsyncWrite + Send + Sync + Unpin> Socket for T {}

pub struct Wire {
    socket: Box<dyn Socket>,
    incoming: BytesMut,
    /// Gathers messages until the next `flush`.
    pub outgoing: BytesMut,
    pub process: Option<i32>,
}

/// An error of the server's. Its details are left out, since they can quote a row.
#[derive(Default)]
pub struct Refusal {
    pub code: String,
    pub message: String,
}

impl Wire {
    pub async fn open(options: &Options) -> anyhow::Result<Self> {
        let socket = secured(connect(options).await?, options).await?;
        let mut wire =
            Self { socket, incoming: BytesMut::new(), outgoing: BytesMut::new(), process: None };
        // PgBouncer refuses any others.
        let parameters = [
            ("user", Some(options.user.as_str())),
            ("database", options.database.as_deref()),
            ("application_name", options.application_name.as_deref()),
            ("options", options.server_options.as_deref()),
            ("client_encoding", Some("UTF8")),
            ("DateStyle", Some("ISO, MDY")),
            ("TimeZone", Some("UTC")),
        ];
        let parameters = parameters.into_iter().filter_map(|(name, value)| Some((name, value?)));
        frontend::startup_message(parameters, &mut wire.outgoing)?;
        wire.sign_in(options).await?;
        Ok(wire)
    }

    async fn sign_in(&mut self, options: &Options) -> anyhow::Result<()> {
        let password = options.password.as_deref().unwrap_or_default().as_bytes();
        let mut exchange: Option<ScramSha256> = None;
        loop {
            self.flush().await?;
            let (message, out) = (self.receive().await?, &mut self.outgoing);
            match message {
                Message::AuthenticationCleartextPassword => {
                    frontend::password_message(password, out)?
                }
                Message::AuthenticationMd5Password(asked) => {
                    let hash = md5_hash(options.user.as_bytes(), password, asked.salt());
                    frontend::password_message(hash.as_bytes(), out)?
                }
                Message::AuthenticationSasl(_) => {
                    let scram = ScramSha256::new(password, ChannelBinding::unsupported());
                    let first = exchange.insert(scram).message();
                    frontend::sasl_initial_response(SCRAM_SHA_256, first, out)?
                }
                Message::AuthenticationSaslContinue(challenge) => {
                    let scram = exchange.as_mut().context("a challenge came unasked")?;
                    scram.update(challenge.data())?;
                    frontend::sasl_response(scram.message(), out)?
                }
                Message::AuthenticationSaslFinal(proof) => {
                    exchange.take().context("a proof came unasked")?.finish(proof.data())?
                }
                Message::ReadyForQuery(_) => {
                    ensure!(
                        exchange.is_none(),
                        "the server did not prove that it knows the password"
                    );
                    return Ok(());
                }
                Message::ErrorResponse(error) => bail!(Refusal::from(error).message),
                Message::BackendKeyData(key) => self.process = Some(key.process_id()),
                Message::AuthenticationOk
                | Message::NoticeResponse(_)
                | Message::ParameterStatus(_) => {}
                _ => bail!("the server asks for a way to sign in that is not supported"),
            }
        }
    }

    pub async fn flush(&mut self) -> io::Result<()> {
        self.socket.write_all(&self.outgoing).await?;
        self.outgoing.clear();
        if self.outgoing.capacity() > KEPT_BYTES {
            self.outgoing = BytesMut::new();
        }
        self.socket.flush().await
    }

    /// Giving it up loses nothing.
    pub async fn receive(&mut self) -> io::Result<Message> {
        loop {
            if let Some(message) = Message::parse(&mut self.incoming)? {
                return Ok(message);
            }
            self.incoming.reserve(READ_BYTES);
            if self.incoming.is_empty() && self.incoming.capacity() > KEPT_BYTES {
                self.incoming = BytesMut::with_capacity(READ_BYTES);
            }
            if self.socket.read_buf(&mut self.incoming).await? == 0 {
                return Err(io::Error::other("the database closed the connection"));
            }
        }
    }
}

async fn connect(options: &Options) -> io::Result<Box<dyn Socket>> {
    #[cfg(unix)]
    if let Some(path) = options.socket() {
        return Ok(Box::new(tokio::net::UnixStream::connect(path).await?));
    }
    let host = options.address.map_or_else(|| options.host.clone(), |it| it.to_string());
    let stream = TcpStream::connect((host, options.port)).await?;
    stream.set_nodelay(true)?;
    Ok(Box::new(stream))
}

async fn secured(
    mut socket: Box<dyn Socket>,
    options: &Options,
) -> anyhow::Result<Box<dyn Socket>> {
    if options.tls.mode == Mode::Never {
        return Ok(socket);
    }
    let mut request = BytesMut::new();
    frontend::ssl_request(&mut request);
    socket.write_all(&request).await?;
    // One byte and no more: whatever follows it was not encrypted.
    match socket.read_u8().await? {
        b'S' => {
            let name = options.host.clone().try_into().context("the host is no name for TLS")?;
            Ok(Box::new(options.tls.connector()?.connect(name, socket).await?))
        }
        b'N' if options.tls.mode == Mode::IfOffered => Ok(socket),
        b'N' => bail!("the server does not support TLS"),
        _ => bail!("the server does not answer as PostgreSQL does"),
    }
}

impl From<ErrorResponseBody> for Refusal {
    fn from(error: ErrorResponseBody) -> Self {
        let (mut refusal, mut fields) = (Self::default(), error.fields());
        while let Ok(Some(field)) = fields.next() {
            let text = String::from_utf8_lossy(field.value_bytes()).into_owned();
            match field.type_() {
                b'C' => refusal.code = text,
                b'M' => refusal.message = text,
                _ => {}
            }
        }
        refusal
    }
}
