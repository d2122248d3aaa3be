// The format of a data file. Every format that was released must go on opening: see testdata/stored/.

const FORMAT = 1;
/** "Auth", in the place that SQLite's header has for a program's mark. */
export const APPLICATION_ID = 0x41757468;

// Users' text is always within JSON here, since SQLite's own would lose a NUL or a lone surrogate.
// `account` is the id as a JSON string, or '' for the unnamed account.
export const SCHEMA = `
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
  pragma user_version = ${FORMAT};
`;

export function checkFormat(format: number): void {
  if (format !== FORMAT) throw new Error(`it is in format ${format}, and this program reads ${FORMAT}; upgrade it`);
}
