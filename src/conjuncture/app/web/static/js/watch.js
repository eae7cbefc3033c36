// Says so at once when a script fails to load. It is no module, so that it needs no other file.

addEventListener(
  "error",
  (event) => {
    if (event instanceof ErrorEvent || event.target instanceof HTMLScriptElement)
      document.getElementById("unloaded")?.classList.add("certain");
  },
  true,
);
