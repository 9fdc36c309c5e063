// The hand-tuned peer: Mercurius with compiled queries, batch loaders and prepared, scoped SQL.
import Fastify from "fastify";
import mercurius from "mercurius";
import { postMessage } from "./mercurius-post.mjs";
import {
  clientsByName,
  members,
  messageCounts,
  newestMessages,
  newestProjects,
  projectById,
  projectStats,
} from "./mercurius-reads.mjs";
import { findCaller } from "./session.mjs";

const schema = `
  enum ProjectStatus { ACTIVE PAUSED COMPLETED }
  type Query {
    project(id: ID!): Project, projects(first: Int!): ProjectConnection
    clients(first: Int!): ClientConnection
  }
  type Mutation { postMessage(input: PostMessageInput!): Message }
  input PostMessageInput { projectId: ID!, body: String! }
  type ClientConnection { nodes: [Client!]! }
  type ProjectConnection { nodes: [Project!]! }
  type MessageConnection { nodes: [Message!]! }
  type User { id: ID!, name: String! }
  type Message { id: ID!, body: String, createdAt: String!, author: User }
  type Client { id: ID!, name: String!, email: String, projectStats: ProjectStats }
  type ProjectStats { total: Int!, active: Int!, paused: Int!, completed: Int! }
  type Project {
    id: ID!, name: String!, status: ProjectStatus!, address: String, createdAt: String!
    messageCount: Int, members: [User!], messages(first: Int!): MessageConnection
  }`;

// Runs one statement for a whole batch of parents, and gives each parent its rows.
async function load(statement, batch, caller, ...rest) {
  const groups = batch.map(() => []);
  const ids = batch.map(({ obj }) => obj.id);
  for (const row of await statement(caller, ids, ...rest)) groups[row.position - 1].push(row);
  return groups;
}

const resolvers = {
  Query: {
    project: async (_, { id }, { caller }) => (await projectById(caller, id))[0],
    projects: async (_, { first }, { caller }) => ({ nodes: await newestProjects(caller, first) }),
    clients: async (_, { first }, { caller }) => ({ nodes: await clientsByName(caller, first) }),
  },
  Mutation: {
    postMessage: (_, { input }, { caller, reply }) =>
      postMessage(caller, reply.request.headers.authorization, input),
  },
  Message: { author: ({ authorId, name }) => authorId && { id: authorId, name } },
};

const NO_PROJECTS = { total: 0, active: 0, paused: 0, completed: 0 };

const loaders = {
  Project: {
    messageCount: async (batch, { caller }) =>
      (await load(messageCounts, batch, caller)).map(([row]) => row?.count),
    members: (batch, { caller }) => load(members, batch, caller),
    messages: async (batch, { caller }) => {
      const most = Math.max(...batch.map(({ params }) => params.first));
      const groups = await load(newestMessages, batch, caller, most);
      return groups.map((rows, index) => ({ nodes: rows.slice(0, batch[index].params.first) }));
    },
  },
  Client: {
    projectStats: async (batch, { caller }) =>
      (await load(projectStats, batch, caller)).map(([row]) => row ?? NO_PROJECTS),
  },
};

// No key repeats within a request, so a loader's cache would only cost the time to serialise keys.
for (const type of Object.values(loaders)) {
  for (const [field, loader] of Object.entries(type)) {
    type[field] = { loader, opts: { cache: false } };
  }
}

const app = Fastify();
app.register(mercurius, {
  schema,
  resolvers,
  loaders,
  jit: 1,
  context: async (request) => ({ caller: await findCaller(request.headers.authorization) }),
});
app.get("/readyz", async () => "ready");
await app.listen({ host: "127.0.0.1", port: Number(process.env.PORT) });
