import { STRING } from '../../../../engine/plan/types.js';
import { quoteText, sparkType } from '../spelling.js';
import { cast, invoke } from '../syntax.js';
import type { Translations } from './translation.js';

export const JSON_TRANSLATIONS: Translations = {
  fromJson: ([text], { type }) =>
    invoke('from_json', cast(text!, STRING), quoteText(sparkType(type)), "map('mode', 'FAILFAST')"),
  tryFromJson: ([text], { type }) =>
    invoke('from_json', cast(text!, STRING), quoteText(sparkType(type))),
  toJson: ([value]) => invoke('to_json', value!),
  jsonExtract: ([text], { options }) =>
    invoke('get_json_object', cast(text!, STRING), quoteText(options!.path as string)),
};
