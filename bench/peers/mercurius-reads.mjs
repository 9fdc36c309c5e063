// Mercurius's reads: prepared statements, each with the row rules of the caller's role.
import pg from "pg";
import { pool } from "./session.mjs";

// The database speaks UTC, so its text becomes RFC 3339 without the cost of a Date.
pg.types.setTypeParser(
  pg.types.builtins.TIMESTAMPTZ,
  (text) => `${text.slice(0, 10)}T${text.slice(11, -3)}Z`,
);

const assigned = (id) =>
  `exists (select from project_members where project_id = ${id} and user_id = $2)`;

// One prepared statement per role, so that each gets its own plan. $1 is the company, $2 the user.
export function scoped(name, sql) {
  const texts = {
    MEISTER: sql(() => "$2::uuid is not null"),
    MONTEUR: sql(assigned),
    WORKER: sql(assigned),
  };
  return ({ company_id, user_id, role }, ...rest) => ({
    name: `${name} ${role}`,
    text: texts[role],
    values: [company_id, user_id, ...rest],
  });
}

function read(name, sql) {
  const statement = scoped(name, sql);
  return async (...values) => (await pool.query(statement(...values))).rows;
}

const PROJECTS = `select id, name, status, address, created_at as "createdAt" from projects p`;
const KEYS = "unnest($3::uuid[]) with ordinality as key (id, position)";
const COLLEAGUE = "exists (select from memberships where user_id = u.id and company_id = $1)";

export const projectById = read(
  "project",
  (reaches) => `
  ${PROJECTS} where company_id = $1 and ${reaches("p.id")} and id = $3`,
);

export const newestProjects = read(
  "projects",
  (reaches) => `
  ${PROJECTS} where company_id = $1 and ${reaches("p.id")}
  order by created_at desc, id desc limit $3`,
);

export const messageCounts = read(
  "counts",
  (reaches) => `
  select position::int,
    (select count(*)::int from messages where project_id = key.id and company_id = $1) as count
  from ${KEYS} where ${reaches("key.id")}`,
);

export const members = read(
  "members",
  (reaches) => `
  select position::int, u.id, u.name
  from ${KEYS} join project_members pm on pm.project_id = key.id join users u on u.id = pm.user_id
  where ${reaches("key.id")} and ${COLLEAGUE} order by u.name, u.id`,
);

export const newestMessages = read(
  "messages",
  (reaches) => `
  select position::int, m.id, body, created_at as "createdAt", u.id as "authorId", u.name
  from ${KEYS} cross join lateral (
    select id, body, created_at, author_id from messages
    where project_id = key.id and company_id = $1
    order by created_at desc, id desc limit $4
  ) m left join users u on u.id = author_id and ${COLLEAGUE}
  where ${reaches("key.id")} order by created_at desc, m.id desc`,
);

export const clientsByName = read(
  "clients",
  (reaches) => `
  select id, name, email from clients
  where company_id = $1 and id = any (array(
    select client_id from projects p
    where company_id = $1 and client_id is not null and ${reaches("p.id")}))
  order by name, id limit $3`,
);

// The clients are only a filter, so that the plan starts from the caller's assignments.
export const projectStats = read(
  "statistics",
  (reaches) => `
  select array_position($3::uuid[], client_id) as position, count(*)::int as total,
    count(*) filter (where status = 'ACTIVE')::int as active,
    count(*) filter (where status = 'PAUSED')::int as paused,
    count(*) filter (where status = 'COMPLETED')::int as completed
  from projects p
  where company_id = $1 and client_id is not null and client_id = any ($3) and ${reaches("p.id")}
  group by client_id`,
);
