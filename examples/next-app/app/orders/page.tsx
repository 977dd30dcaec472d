import { Fresh } from '../fresh';
import { OrderForm } from './order-form';

export default function Page() {
  return (
    <Fresh>
      <OrderForm />
    </Fresh>
  );
}
