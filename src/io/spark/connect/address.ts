// Spark's connection string: `sc://host:port/;name=value;name=value`.
import { invalid } from '../../../engine/options.js';

export interface Address {
  /** `sc://host:port`. It is the only part that a message may show. */
  readonly label: string;
  readonly host: string;
  readonly port: number;
  readonly isLoopback: boolean;
  readonly useTls: boolean;
  readonly userId: string;
  readonly userAgent: string | undefined;
  /** Sent with every request. The token is among them. */
  readonly headers: ReadonlyMap<string, string>;
  /** What must be struck out of any text that the server sends back. */
  readonly secrets: readonly string[];
}

const DEFAULT_PORT = 15002;
const SHORTEST_CREDENTIAL = 8;
const FORM = /^sc:\/\/([\w.-]+|\[[\da-f:.]+\])(?::(\d{1,5}))?(?:\/(?:;(.*))?)?$/is;

/** No message of this function repeats the string, which may hold a token. */
export function parseAddress(text: unknown): Address {
  const [, host, portText, rest = ''] = (typeof text === 'string' && FORM.exec(text)) || [];
  const port = Number(portText ?? DEFAULT_PORT);
  if (host === undefined || port < 1 || port > 65535) {
    throw invalid(
      'The remote option must be a Spark connection string, such as sc://host:15002 or ' +
        'sc://host:443/;use_ssl=true;token=SECRET. Quote it in a shell.',
    );
  }
  const parameters = new Map(rest.split(';').filter(Boolean).map(parseParameter));
  const take = (name: string): string | undefined => {
    const value = parameters.get(name);
    parameters.delete(name);
    return value;
  };
  if (parameters.has('session_id')) {
    throw invalid('An engine has a Spark session of its own. Take session_id out of remote.');
  }
  const token = take('token') || process.env.SPARK_CONNECT_AUTHENTICATE_TOKEN;
  const isLoopback = /^(localhost|127(\.\d+){3}|\[::1\])$/i.test(host);
  const useTls = wantsTls(take('use_ssl'), Boolean(token) && !isLoopback);
  const [userId = 'heddle', userAgent] = [take('user_id'), take('user_agent')];
  // Replies of any size are taken.
  take('grpc_max_message_size');
  // A header may be a credential too. Striking out a short one would only garble messages.
  const secrets = [...parameters.values()].filter((value) => value.length >= SHORTEST_CREDENTIAL);
  if (token) secrets.push(token);
  if (token) parameters.set('authorization', `Bearer ${token}`);
  if ([...parameters.values()].some((value) => /[^ -~]/.test(value))) {
    throw invalid('The token and the headers of the remote option must be printable ASCII.');
  }
  const label = `sc://${host}:${port}`;
  return { label, host, port, isLoopback, useTls, userId, userAgent, headers: parameters, secrets };
}

function parseParameter(text: string): [string, string] {
  const [, name, value] = /^([\w.-]+)=(.*)$/s.exec(text) ?? [];
  try {
    if (name !== undefined) return [name.toLowerCase(), decodeURIComponent(value!)];
  } catch {
    // A broken escape gets the same answer as a broken name.
  }
  throw invalid('Each parameter of the remote option must be name=value, with % written as %25.');
}

function wantsTls(given: string | undefined, sendsToken: boolean): boolean {
  if (given === undefined) return sendsToken;
  if (!/^(true|false)$/i.test(given)) throw invalid('use_ssl must be true or false.');
  const useTls = given.toLowerCase() === 'true';
  if (useTls || !sendsToken) return useTls;
  throw invalid('A token is never sent to another machine in the clear. Set use_ssl=true.');
}
