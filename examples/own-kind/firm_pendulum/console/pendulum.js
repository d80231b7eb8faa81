import { opened, runsJob } from "../../sections.js";

export default async function pendulum(root, signal) {
  runsJob(await opened(root, signal, "pendulum"), (values) => ({ kind: "pendulum", ...values }));
}
