// Starts Swagger UI with the thumbnail route open and ready to try.

export {};

/** @typedef {{method: string, url: string, headers: Record<string, string>, body?: unknown}} Call */
/** @typedef {{layoutActions: {show: (path: string[], isShown: boolean) => void}}} Swagger */

const sample = fetch("assets/sample.png").then(async (response) => new File([await response.blob()], "sample.png"));

/**
 * A visitor who has no mask at hand still gets a picture.
 * @param {Call} call
 */
async function withSample(call) {
  if (call.method !== "POST" || call.body) return call;
  return Object.assign(call, { body: await sample });
}

// The form would refuse to go without a file, and it asks for the first media type of an answer, which is JSON.
const spec = await (await fetch("openapi.json")).json();
for (const { post } of Object.values(spec.paths)) {
  if (post?.requestBody.content["application/octet-stream"]) post.requestBody.required = false;
  const answer = post?.responses[200];
  if (answer?.content["image/png"]) answer.content = { "image/png": answer.content["image/png"], ...answer.content };
}

/** @type {(settings: object) => Swagger} */
const start = Reflect.get(window, "SwaggerUIBundle");
const swagger = start({
  spec,
  dom_id: "#docs",
  // The badge of the validator would be fetched from another host.
  validatorUrl: null,
  tryItOutEnabled: true,
  requestInterceptor: withSample,
  onComplete: () => swagger.layoutActions.show(["operations", "images", "thumbnail"], true),
});
