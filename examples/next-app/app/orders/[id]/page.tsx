import { notFound, redirect } from 'next/navigation';
import { unwrap } from 'r-gatekeeper';
import { getOrder } from '../../../../orders/gates';
import { currentContext } from '../../session';

export const instant = false;

export default async function Page({ params }: PageProps<'/orders/[id]'>) {
  const context = await currentContext();
  if (!context.user) redirect('/sign-in');

  const result = await getOrder({ id: Number((await params).id) }, context);
  const isBug = !result.ok && ('thrown' in result.error || result.error.kind === 'output');
  if (!result.ok && !isBug) notFound();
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
