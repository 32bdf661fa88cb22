// A figure is saved from the picture on the page, so the file holds each only once.
document.addEventListener("click", async (event) => {
  const name = event.target.dataset.save;
  if (!name) return;
  const image = event.target.closest("figure").querySelector("img");
  let address = image.src;
  if (name.endsWith(".png")) {
    const canvas = Object.assign(document.createElement("canvas"), { width: 3 * image.naturalWidth, height: 3 * image.naturalHeight });
    canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
    address = canvas.toDataURL();
  }
  Object.assign(document.createElement("a"), { download: name, href: address }).click();
});
// What is folded away is printed too.
addEventListener("beforeprint", () => document.querySelectorAll("details").forEach((each) => (each.open = true)));
