// In a book opened from disk, a browser shows a linked notebook as text and forbids fetching it.
// It does load scripts, so each notebook has one beside it that calls saveNotebook.
function saveNotebook(name, text) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([text], { type: "application/x-ipynb+json" }));
  link.download = name;
  link.click();
}

document.addEventListener("click", (event) => {
  const link = event.target.closest(".downloads a[download]");
  if (link && location.protocol === "file:") {
    event.preventDefault();
    document.head.appendChild(document.createElement("script")).src = link.href + ".js";
  }
});
