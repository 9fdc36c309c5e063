// Mercurius's postMessage: the steps of a write in fieldgate, sent to the database in two flights.
import mercurius from "mercurius";
import pg from "pg";
import { scoped } from "./mercurius-reads.mjs";
import { findCaller, POOL } from "./session.mjs";

const writers = new pg.Pool({ ...POOL, pipeline: true });

const LOCK = "select status from companies where id = $1 for no key update";

// The insert finds no row when the project is hidden, and then nothing else happens either.
const insertMessage = scoped(
  "post",
  (reaches) => `
  with message as (
    insert into messages (id, company_id, project_id, author_id, body, created_at)
    select new_id(), $1, id, $2, $4, now() from projects p
    where company_id = $1 and ${reaches("p.id")} and id = $3
    returning id, body, created_at
  ), entry as (
    insert into activity (company_id, actor_id, action, subject_type, subject_id)
    select $1, $2, 'postMessage', 'Message', id from message
  )
  select m.id, body, created_at as "createdAt", u.id as "authorId", u.name,
    pg_notify('events', concat_ws(' ', $1, $3, m.id))
  from message m, users u where u.id = $2`,
);

const refusal = (code) => new mercurius.ErrorWithProps("Refused", { code });

export async function postMessage({ company_id }, authorization, { projectId, body }) {
  if (!body.trim() || body.length > 20_000) throw refusal("BAD_USER_INPUT");
  const client = await writers.connect();
  try {
    const [, company, caller] = await Promise.all([
      client.query("begin"),
      client.query({ name: "lock", text: LOCK, values: [company_id] }),
      findCaller(authorization, client),
    ]);
    if (company.rows[0].status !== "ACTIVE") throw refusal("COMPANY_READ_ONLY");
    const [{ rows }] = await Promise.all([
      client.query(insertMessage(caller, projectId, body)),
      client.query("commit"),
    ]);
    return rows[0] ?? refusal("NOT_FOUND");
  } catch (error) {
    await client.query("rollback");
    throw error;
  } finally {
    client.release();
  }
}
