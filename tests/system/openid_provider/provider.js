// A certified OpenID provider on loopback, which believes any name that is typed. Each start makes a new signing key.
// Its one argument is JSON: { port, client, accounts }, where `accounts` holds each subject's claims.
import { generateKeyPairSync } from "node:crypto";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import Provider from "oidc-provider";

const { port, client, accounts } = JSON.parse(process.argv[2]);
const LOGIN_PAGE = `<!doctype html><title>Provider</title>
<form method="post"><label>Account <input name="account"></label><button>Continue</button>
<button name="cancel" value="yes">Cancel</button></form>`;

// So that nobody is asked for consent, as within one organisation
async function grantEverything({ oidc }) {
  const grant = new oidc.provider.Grant({ clientId: oidc.client.clientId, accountId: oidc.session.accountId });
  grant.addOIDCScope("openid profile email roles");
  await grant.save();
  return grant;
}

function providerAt(issuer) {
  const { privateKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });
  return new Provider(issuer, {
    clients: [client],
    jwks: { keys: [privateKey.export({ format: "jwk" })] },
    claims: { email: ["email"], profile: ["preferred_username"], roles: ["roles"] },
    pkce: { required: () => true },
    features: { devInteractions: { enabled: false } }, // Its pages load fonts from outside.
    findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub, ...accounts[sub] }) }),
    loadExistingGrant: grantEverything,
    renderError: (context, error) => { context.body = error; },
  });
}

async function logIn(provider, request, response) {
  if (request.method === "GET") return response.setHeader("Content-Type", "text/html").end(LOGIN_PAGE);
  const form = new URLSearchParams(await text(request));
  if (form.has("cancel")) return provider.interactionFinished(request, response, { error: "access_denied" });
  return provider.interactionFinished(request, response, { login: { accountId: form.get("account") } });
}

const server = createServer();
server.listen(port, "127.0.0.1", () => {
  const issuer = `http://127.0.0.1:${server.address().port}`;
  const provider = providerAt(issuer);
  const answer = provider.callback();
  server.on("request", (request, response) => {
    if (request.url.startsWith("/interaction/")) logIn(provider, request, response);
    else answer(request, response);
  });
  console.log(`Issuer: ${issuer}`);
});
