import { notFound, redirect } from 'next/navigation';
import { unwrap } from 'r-gatekeeper';
import { NoOrder } from '../../../../orders/errors';
import { getOrder } from '../../../../orders/gates';
import { currentContext } from '../../session';

export const instant = false;

export default async function Page({ params }: PageProps<'/orders/[id]'>) {
  const context = await currentContext();
  if (!context.user) redirect('/sign-in');

  const result = await getOrder({ id: Number((await params).id) }, context);
  if (!result.ok && (result.error.kind === 'input' || result.error.error instanceof NoOrder)) {
    notFound();
  }
  const { id, total } = unwrap(result);
  return (
    <>
      <h1>Order {id}</h1>
      <p>
        Total in cents: <output>{total}</output>
      </p>
    </>
  );
}
