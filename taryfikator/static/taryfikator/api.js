"use strict";

const place = document.getElementById("api-browser");

// Swagger UI's own layout brings a second <main>, and some of its parts lack a name or the keyboard's focus.
function accessibleParts({ React: { createElement: element } }) {
  return {
    components: {
      Calls: ({ getComponent, specSelectors }) => {
        const part = (name) => element(getComponent(name, true));
        const isLoaded = specSelectors.loadingStatus() === "success";
        return element(
          "div",
          { className: "swagger-ui" },
          element(getComponent("SvgAssets")),
          part("errors"),
          isLoaded && part("AuthorizeBtnContainer"),
          isLoaded && part("operations"),
        );
      },
      PlainTextViewer: ({ className = "", children }) =>
        element("pre", { className: `microlight ${className}`, tabIndex: 0 }, children),
    },
    wrapComponents: {
      ExamplesSelect: (Original) => (props) =>
        element("label", null, element(Original, { ...props, showLabels: true })),
    },
  };
}

SwaggerUIBundle({
  domNode: place,
  url: place.dataset.schema,
  plugins: [accessibleParts],
  layout: "Calls",
  // Its colours have too little contrast.
  syntaxHighlight: { activated: false },
  requestInterceptor: (request) => {
    request.headers["X-CSRFToken"] = place.dataset.csrf;
    return request;
  },
});
