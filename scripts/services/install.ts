// Installs what `npm run test:services` needs, so that CI can fetch it while other checks run.
import { installChromium } from './chromium.js';
import { installServers } from './servers.js';

installChromium();
installServers();
