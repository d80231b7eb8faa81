// What the job kinds declare in their folders, and the scripts that they keep there.

const KINDS = new Map(Object.entries(JSON.parse(document.querySelector("meta[name=kinds]").content)));

export const about = (kind) => KINDS.get(kind) ?? {};
export const kindName = (kind) => about(kind).title ?? kind;
export const kindThat = (flag) => [...KINDS.keys()].find((kind) => about(kind)[flag]);

const script = (kind, name) => import(`./kinds/${kind}/${name}.js`);

/** By route, the view of each kind's form. Its script is fetched when it is first opened. */
export const FORMS = [...KINDS].flatMap(([kind, { forms }]) => forms.map((route) => [route, [async (...given) => (await script(kind, route)).default(...given)]]));

/** Return what a kind adds to the page of a result: `lead(result)` and `members(node, result, shown)`. */
export const ownView = async (kind) => (about(kind).has_view ? script(kind, "result") : {});
