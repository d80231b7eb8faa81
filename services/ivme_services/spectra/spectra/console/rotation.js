// The guided form whose fields are in rotation.html.

import { opened, runsJob, watchRecords } from "../../sections.js";

export default async function rotation(root, signal) {
  const form = await opened(root, signal, "rotation");
  watchRecords(form);
  runsJob(form, ({ kind, records, periods, damping, angles }) => ({ kind, records, periods, damping, angles }));
}
