// Shows a new token's secret, which only the answer that created it holds.

document.body.addEventListener("changed-data", ({ detail }) => {
  if (!detail?.secret) return;
  const box = document.getElementById("new-secret");
  box.querySelector("code").textContent = detail.secret;
  box.hidden = false;
});
