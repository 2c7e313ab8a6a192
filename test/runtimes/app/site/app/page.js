'use client';
import { MimeExpander } from 'mime-expander';
import { survey } from '../../survey.js';

Object.assign(globalThis, { MimeExpander, survey });

export default () => 'ready';
