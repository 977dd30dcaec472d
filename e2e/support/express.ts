import { createRequire } from 'node:module';
import express from 'express';

// Express 4 is installed under an alias, which has no types of its own.
const express4: typeof express = createRequire(import.meta.url)('express4');

export const EXPRESS_VERSIONS = Object.entries({ 'Express 4': express4, 'Express 5': express });
