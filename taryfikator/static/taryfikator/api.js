"use strict";

const place = document.getElementById("api-browser");
SwaggerUIBundle({
  domNode: place,
  url: place.dataset.schema,
  validatorUrl: null,
  defaultModelsExpandDepth: -1,
  // It brings a <main> of its own, and the page already has one.
  onComplete: () => setTimeout(() => place.querySelector("main")?.setAttribute("role", "group")),
  requestInterceptor: (request) => {
    request.headers["X-CSRFToken"] = place.dataset.csrf;
    return request;
  },
});
