// What Streamlit cannot be told from Python. Should its markup change, the listeners lapse without harm.
window.varlpSetUp = (cookie, secret, plotly) => {
  // The cookie names this browser's folder on the server. Browsers keep none for longer than 400 days.
  const secure = location.protocol === "https:" ? "; Secure" : "";
  document.cookie = `${cookie}=${secret}; Max-Age=${400 * 86400}; Path=/; SameSite=Lax${secure}`;

  if (window.varlpListening) return;
  window.varlpListening = true;

  // Streamlit would fetch Plotly only with the first chart, which may be seconds of fitting away.
  const main = document.querySelector('script[type="module"][src*="static/js/"]');
  if (plotly && main) import(new URL(plotly, main.src).href).catch(() => {});

  const marked = (name) => `[data-testid="${name}"]`;
  const phone = window.matchMedia("(max-width: 767px)"); // where the sidebar lies over the page

  // Streamlit's own Stop ends the script and leaves the page as it was, so it presses ours instead.
  const stopAsOurs = (event) => {
    const ours = document.querySelector('[data-stale="false"][class*="st-key-stop_"] button');
    if (ours && event.target.closest(`${marked("stStatusWidget")} button`)) {
      event.stopPropagation();
      ours.click();
    }
  };

  // Choosing a page, or applying the settings, uncovers the result.
  const foldSidebar = (event) => {
    const chosen = event.target.closest(`${marked("stPageLink")} a, ${marked("stFormSubmitButton")} button`);
    if (phone.matches && chosen?.closest(marked("stSidebar"))) {
      document.querySelector(`${marked("stSidebarCollapseButton")} button`)?.click();
    }
  };

  document.addEventListener("click", stopAsOurs, { capture: true });
  document.addEventListener("click", foldSidebar);
};
