// The page at /docs.

const specification = await (await fetch("openapi.json")).json();

SwaggerUIBundle({
  dom_id: "#reference",
  // "Try it out" must keep a proxy's path prefix, which only the browser knows.
  spec: { ...specification, servers: [{ url: new URL(".", location.href).href.slice(0, -1) }] },
  deepLinking: true,
  defaultModelsExpandDepth: 0,
  // By default it shows a badge from swagger.io.
  validatorUrl: null,
});
