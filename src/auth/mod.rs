//! Proving who a caller is. What they may then do is the policy's matter.

pub mod oidc;
pub mod password;
pub mod throttle;
pub mod token;
