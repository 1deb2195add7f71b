// Starts Swagger UI, without the validator badge that it would fetch from its makers.

/** @type {(settings: object) => void} */
const start = Reflect.get(window, "SwaggerUIBundle");
start({ url: "openapi.json", dom_id: "#docs", validatorUrl: null });
