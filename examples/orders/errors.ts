import { PublicError } from 'r-gatekeeper';

// An error that is used in several places, or that has headers, gets a class.

export class SignedOut extends PublicError {
  override readonly code = 'signed_out';
  readonly headers = { 'WWW-Authenticate': 'Cookie' };

  constructor() {
    super('Sign in first', { status: 401 });
  }
}

export class NoOrder extends PublicError {
  override readonly code = 'no_order';

  constructor() {
    super('No such order', { status: 404 });
  }
}
