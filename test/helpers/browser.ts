import { chromium } from "playwright-core";
import { onTestFinished } from "vitest";

/** A page in the machine's own Chromium, with what it logged as an error and what it asked for. */
export async function opened(url) {
  const browser = await chromium.launch({
    executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium",
  });
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  const [errors, requests] = [[], []];
  page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
  page.on("pageerror", (error) => errors.push(error.message));
  page.on(
    "request",
    (request) => request.url().startsWith("data:") || requests.push(request.url()),
  );
  await page.goto(url);
  return { page, errors, requests };
}
