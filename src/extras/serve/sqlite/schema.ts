// The format of a data file. Every format that was released must go on opening: see testdata/stored/.

export const FORMAT = 2;
/** "Auth", in the place that SQLite's header has for a program's mark. */
export const APPLICATION_ID = 0x41757468;

// Users' text is always within JSON here, since SQLite's own would lose a NUL or a lone surrogate.
// `account` is the id as a JSON string, or '' for the unnamed account.
const FORMAT_1 = `
  -- An account's entries, and after them its head, so that a purchase mostly changes one page.
  create table accounts (
    account text, time integer, serial integer, weight integer not null, json text not null,
    primary key (account, time, serial)
  ) without rowid;
  -- A list is in force from the record that set it until the one that replaced it.
  create table deny_lists (
    account text, since integer, until integer, names text not null, primary key (account, since)
  );
  create index replaced_lists on deny_lists (until) where until is not null;
  create table log (
    number integer primary key, received integer not null, policy text not null, account text not null,
    creates integer not null, operation text not null, answer text not null
  );
  create table dropped (up_to integer not null);
  insert into dropped values (0);
  create table policies (name text primary key, text text not null);
  pragma application_id = ${APPLICATION_ID};
`;

/** All of an account's controls, kept as its deny lists are. `json` is null once the last has been removed. */
export const CONTROLS_TABLE =
  "controls (account text, since integer, until integer, json text, primary key (account, since))";

const FORMAT_2 = `
  create table ${CONTROLS_TABLE};
  create index replaced_controls on controls (until) where until is not null;
`;

/** Gives the statements that bring a file from one format to the current one. An empty file is in format 0. */
export function migrationFrom(format: number): string {
  return `begin immediate; ${[FORMAT_1, FORMAT_2].slice(format).join("")} pragma user_version = ${FORMAT}; commit`;
}

export function checkFormat(format: number): void {
  if (format >= 1 && format <= FORMAT) return;
  throw new Error(`it is in format ${format}, and this program reads ${FORMAT}; upgrade it`);
}
