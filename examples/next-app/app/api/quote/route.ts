import { toFetchHandler } from 'r-gatekeeper/http';
import { quotePrints } from '../../notes/gates';

const noDiscount = () => 0;

export const GET = toFetchHandler(quotePrints, { context: noDiscount });
export const POST = GET;
