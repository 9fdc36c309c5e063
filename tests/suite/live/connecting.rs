//! What a PostgreSQL URL can say: passwords, TLS, sockets and session options.

use super::services::Cluster;
use crate::support::Program;

const CERTIFICATES: &str = "
    new='openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2'
    signed='-CA root.crt -CAkey root.key -addext basicConstraints=CA:FALSE'
    $new -subj /CN=root -keyout root.key -out root.crt
    $new -subj /CN=stranger -keyout stranger.key -out stranger.crt
    $new $signed -subj /CN=db -addext subjectAltName=DNS:localhost -keyout server.key -out server.crt
    $new $signed -subj /CN=certified -keyout client.key -out client.crt
    chmod 600 server.key
    echo \"ssl = on\nssl_ca_file = 'root.crt'\" >> postgresql.conf";

const WAYS_IN: &str = "
    host all postgres 127.0.0.1/32 trust
    local all postgres trust
    host all scram 127.0.0.1/32 scram-sha-256
    host all old 127.0.0.1/32 md5
    host all plain 127.0.0.1/32 password
    hostssl all encrypted 127.0.0.1/32 trust
    hostssl all certified 127.0.0.1/32 cert";

const ROLES: &str = "
    CREATE USER scram SUPERUSER PASSWORD 'p@ss:wörd';
    CREATE USER plain SUPERUSER PASSWORD 'p@ss:wörd';
    CREATE USER encrypted SUPERUSER;
    CREATE USER certified SUPERUSER;
    SET password_encryption = md5;
    CREATE USER old SUPERUSER PASSWORD 'p@ss:wörd'";

const PASSWORD: &str = "p%40ss%3Aw%C3%B6rd";

fn migrate(cluster: &Cluster, who: &str, query: &str) -> Program {
    let url = format!("postgres://{who}@127.0.0.1:{}/postgres?{query}", cluster.port());
    Program::new(&["migrate", "--database-url", &url]).in_folder(&cluster.data())
}

async fn guarded(set_up: &str) -> Cluster {
    let cluster = Cluster::prepared(&format!("{set_up}\necho '{WAYS_IN}' > pg_hba.conf")).await;
    cluster.execute(ROLES).await;
    cluster
}

#[tokio::test]
#[ignore = "needs PostgreSQL's programs"]
async fn a_password_comes_from_the_url_a_variable_or_the_password_file() {
    let cluster = guarded("").await;

    for user in ["scram", "old", "plain"] {
        migrate(&cluster, &format!("{user}:{PASSWORD}"), "").run().await.success();
        let refused = migrate(&cluster, &format!("{user}:guess"), "").run().await.failure();
        assert!(refused.contains("password authentication failed"), "{refused}");
        assert!(!refused.contains("guess"), "{refused}");
    }
    migrate(&cluster, "nobody", &format!("user=scram&password={PASSWORD}")).run().await.success();
    migrate(&cluster, "scram", "").env("PGPASSWORD", "p@ss:wörd").run().await.success();

    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, "*:*:*:old:other\n127.0.0.1:*:postgres:scram:p@ss\\:wörd\n").unwrap();
    migrate(&cluster, "scram", "").env("PGPASSFILE", file.path()).run().await.success();
    migrate(&cluster, "old", "").env("PGPASSFILE", file.path()).run().await.failure();
}

#[tokio::test]
#[ignore = "needs PostgreSQL's programs and openssl"]
async fn each_sslmode_checks_what_it_says() {
    let cluster = guarded(CERTIFICATES).await;
    let by_name = "host=localhost&hostaddr=127.0.0.1";

    for (query, connects) in [
        ("", true),
        ("sslmode=disable", false),
        ("sslmode=require", true),
        ("sslmode=verify-ca", false),
        ("sslmode=verify-ca&sslrootcert=stranger.crt", false),
        ("sslmode=verify-ca&sslrootcert=root.crt", true),
        ("sslmode=verify-full&sslrootcert=root.crt", false),
        (&format!("sslmode=verify-full&sslrootcert=stranger.crt&{by_name}"), false),
        (&format!("sslmode=verify-full&sslrootcert=root.crt&{by_name}"), true),
        ("sslmode=verified", false),
    ] {
        let output = migrate(&cluster, "encrypted", query).run().await;
        if connects {
            output.success()
        } else {
            output.failure()
        };
    }
    migrate(&cluster, "encrypted", "").env("PGSSLMODE", "verify-full").run().await.failure();
    migrate(&cluster, "encrypted", "").env("PGSSLMODE", "verify_full").run().await.failure();
    migrate(&cluster, "certified", "").run().await.failure();
    migrate(&cluster, "certified", "sslcert=client.crt&sslkey=client.key").run().await.success();
}

#[tokio::test]
#[ignore = "needs PostgreSQL's programs"]
async fn required_tls_never_falls_back_and_a_socket_takes_options() {
    let cluster = guarded("").await;

    let refused = migrate(&cluster, "postgres", "sslmode=require").run().await.failure();
    assert!(refused.contains("does not support TLS"), "{refused}");

    cluster.execute("CREATE SCHEMA \"own place\"").await;
    let folder = cluster.data().display().to_string();
    let query = format!("host={folder}&options[search_path]=\"own place\"");
    migrate(&cluster, "postgres", &query).run().await.success();
    cluster.execute("SELECT FROM \"own place\".projects").await;
}
